#include "sdi/rtp/rtp_packet.h"

namespace sdi {

std::optional<RtpPacket> parse_rtp(ConstBytes datagram) {
  if (datagram.size() < kRtpHeaderBytes || datagram[0] >> 6 != 2) return std::nullopt;
  std::size_t at = kRtpHeaderBytes + std::size_t{4} * (datagram[0] & 0xF);
  if ((datagram[0] & 0x10) != 0)
    at += at + 4 <= datagram.size() ? std::size_t{4} * (1 + read_be16(&datagram[at + 2])) : 4;
  const std::size_t padding = (datagram[0] & 0x20) != 0 ? datagram.back() : 0;
  if (at + padding > datagram.size()) return std::nullopt;
  return RtpPacket{.sequence = read_be16(&datagram[2]),
                   .timestamp = read_be32(&datagram[4]),
                   .sender = read_be32(&datagram[8]),
                   .payload_type = static_cast<std::uint8_t>(datagram[1] & 0x7F),
                   .marker = (datagram[1] & 0x80) != 0,
                   .payload = datagram.subspan(at, datagram.size() - at - padding)};
}

void write_rtp_header(const RtpPacket& packet, std::uint8_t* to) {
  to[0] = 0x80;
  to[1] = static_cast<std::uint8_t>((packet.marker ? 0x80 : 0) | packet.payload_type);
  write_be16(packet.sequence, to + 2);
  write_be32(packet.timestamp, to + 4);
  write_be32(packet.sender, to + 8);
}

}  // namespace sdi
