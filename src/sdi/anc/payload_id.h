#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "sdi/anc/packet.h"

namespace sdi {

/// The four bytes that name a signal (BT.1614, SMPTE ST 352).
struct PayloadId {
  std::array<std::uint8_t, 4> bytes{};

  /// Nothing where there is no code for the format, or its words cannot carry packets. On two links it is
  /// link A's. `carries_data` says that the auxiliary channel is no key.
  static std::optional<PayloadId> of(const Format& format, bool is_widescreen, bool carries_data = false);

  /// Whether the payload, rate and scan are those of `format`, and of a pair also the mapping and the link.
  bool names(const Format& format) const;
  /// Which link of a pair it is on, or `single`.
  Link link() const;
  /// The same, as link `other` would carry it. Any but the ID of a pair stays as it is.
  PayloadId for_link(Link other) const;
  /// Nothing for payloads that do not say.
  std::optional<bool> is_widescreen() const;

  bool operator==(const PayloadId&) const = default;
};

/// The third line after each switching line.
bool is_payload_id_line(const Raster& raster, int line);

/// Puts the packet first in the horizontal blanking of one link of the line.
void write_payload_id(const PayloadId& id, const Line& line, int link);

/// Does that on every link of the line, each under its own number.
void write_payload_ids(const PayloadId& id, const Line& line);

/// Makes the ID of a pair in one link's horizontal blanking say that the pair travels as `links`: 87 on two
/// cables, 8A as 3G level B. No other word changes but its checksum.
void relabel_payload_id(Words hanc, std::size_t lanes, int links);

/// Looks through one link's horizontal blanking.
std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes);

}  // namespace sdi
