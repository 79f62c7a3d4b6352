#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "sdi/anc/packet.h"

namespace sdi {

/// The four bytes that name a signal (BT.1614, SMPTE ST 352).
struct PayloadId {
  std::array<std::uint8_t, 4> bytes{};

  /// Nothing where there is no code for the format, or its words cannot carry packets.
  static std::optional<PayloadId> of(const Format& format, bool is_widescreen);

  /// Whether the payload, rate and scan are those of `format`.
  bool names(const Format& format) const;
  /// Nothing for payloads that do not say.
  std::optional<bool> is_widescreen() const;

  bool operator==(const PayloadId&) const = default;
};

/// The third line after each switching line.
bool is_payload_id_line(const Raster& raster, int line);

/// Puts the packet first in the line's horizontal blanking.
void write_payload_id(const PayloadId& id, const Line& line, int link);

/// Looks through one link's horizontal blanking.
std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes);

}  // namespace sdi
