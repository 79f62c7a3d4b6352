#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "sdi/anc/packet.h"

namespace sdi {

inline constexpr std::uint8_t kPayloadDid = 0x41;
inline constexpr std::uint8_t kPayloadSdid = 0x01;

constexpr bool is_payload_id(const Packet& packet) {
  return is_packet_type(packet, kPayloadDid, kPayloadSdid);
}

/// The four bytes that name a signal (BT.1614, SMPTE ST 352).
struct PayloadId {
  std::array<std::uint8_t, 4> bytes{};

  /// Nothing where there is no code for the format, or its words cannot carry packets. On two links it is
  /// link A's. `carries_data` says that the auxiliary channel is no key.
  static std::optional<PayloadId> of(const Format& format, bool is_widescreen, bool carries_data = false);

  /// Whether it agrees with `format` in payload, rate and scan, and in mapping and link where those can vary.
  bool names(const Format& format) const;
  /// Whether it gives another sampling or depth than the only one that fits a cable of 3G or more.
  bool misnames_samples(const Format& format) const;
  /// Whether it says 4:4:4:4 at 12 bits, as some senders do of 4:4:4, whose low bits take the key's place.
  bool counts_low_bits_as_key() const;
  /// Which link of a pair it is on, or which sub-image of those on several cables. Otherwise `single`.
  Link link() const;
  /// The same, as link `other` would carry it. One that numbers no links stays as it is.
  PayloadId for_link(Link other) const;
  /// Nothing for payloads that do not say.
  std::optional<bool> is_widescreen() const;
  /// Nothing for the default. Bits that old senders set with another meaning are passed over.
  std::optional<Colour> colour() const;
  /// The same signal's ID, as link `link` of `format` carries it.
  PayloadId relabelled(const Format& format, int link) const;

  /// Whether it is a valid ID of something that has no Format.
  bool is_unsupported() const;
  /// Such as "89 D9 A0 01".
  std::string hex() const;
  /// All that it says, such as "1080 lines on 3G level A, 50 Hz progressive, 16:9, 4:2:2 Y'CbCr, ...".
  std::string in_words() const;

  bool operator==(const PayloadId&) const = default;
};

/// Whether the format's payload ID has room for its colour.
bool can_flag_colour(const Format& format);

/// The third line after each switching line.
bool is_payload_id_line(const Raster& raster, int line);
/// 0 if the raster has none.
inline int first_payload_id_line(const Raster& raster) {
  return raster.switching_lines[0] > 0 ? raster.switching_lines[0] + 3 : 0;
}

/// Puts the packet first in the horizontal blanking of one link of the line.
void write_payload_id(const PayloadId& id, const Line& line, int link);

/// Does that on every link of the line, each under its own number.
void write_payload_ids(const PayloadId& id, const Line& line);

/// Rewrites the ID on one link of a line, if there is one, for the format that the link now travels in.
void relabel_payload_id(const Line& line, int link, const Format& format);

/// Looks through one link's horizontal blanking.
std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes);

}  // namespace sdi
