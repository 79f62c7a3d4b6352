#pragma once

#include <optional>

#include "sdi/raster/word.h"

namespace sdi {

inline constexpr std::size_t kRtpHeaderBytes = 12;

constexpr std::uint16_t read_be16(const std::uint8_t* from) {
  return static_cast<std::uint16_t>(from[0] << 8 | from[1]);
}
constexpr std::uint32_t read_be32(const std::uint8_t* from) {
  return std::uint32_t{read_be16(from)} << 16 | read_be16(from + 2);
}
constexpr void write_be16(std::uint32_t value, std::uint8_t* to) {
  to[0] = static_cast<std::uint8_t>(value >> 8);
  to[1] = static_cast<std::uint8_t>(value);
}
constexpr void write_be32(std::uint32_t value, std::uint8_t* to) {
  write_be16(value >> 16, to);
  write_be16(value, to + 2);
}

/// RFC 3550 §5.1.
struct RtpPacket {
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t sender = 0;  ///< SSRC.
  std::uint8_t payload_type = 0;
  bool marker = false;
  ConstBytes payload;  ///< Without CSRC list, extension and padding.
};

/// Nothing unless `datagram` holds a whole RTP header.
std::optional<RtpPacket> parse_rtp(ConstBytes datagram);

/// Writes kRtpHeaderBytes.
void write_rtp_header(const RtpPacket& packet, std::uint8_t* to);

}  // namespace sdi
