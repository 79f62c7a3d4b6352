// The layouts are those of draft-ietf-opsawg-pcap and draft-ietf-opsawg-pcapng.

#include "sdi/capture/packet_file.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sdi/rtp/rtp_packet.h"
#include "sdi/text/lines.h"

namespace sdi {
namespace {

enum LinkType : unsigned { kNull = 0, kEthernet = 1, kLoop = 108, kCooked = 113, kCookedV2 = 276 };
enum BlockType : unsigned { kInterface = 1, kOldPacket = 2, kSimplePacket = 3, kPacket = 6 };

ConstBytes bytes_after(ConstBytes bytes, std::size_t count) {
  return bytes.subspan(std::min(count, bytes.size()));
}

/// Empty unless the frame carries IP.
ConstBytes ip_packet_in(ConstBytes frame, unsigned link_type) {
  if (link_type == kNull || link_type == kLoop) return bytes_after(frame, 4);
  if (link_type != kEthernet && link_type != kCooked && link_type != kCookedV2) return frame;
  std::size_t type_at = link_type == kEthernet ? 12 : link_type == kCooked ? 14 : 0;
  for (std::size_t end = link_type == kCookedV2 ? 20 : type_at + 2; end <= frame.size(); end += 4) {
    const unsigned type = read_be16(&frame[type_at]);
    if (type == 0x0800 || type == 0x86DD) return frame.subspan(end);
    const bool is_vlan_tag = type == 0x8100 || type == 0x88A8 || type == 0x9100;
    if (!is_vlan_tag) break;
    type_at = end + 2;
  }
  return {};
}

std::optional<UdpDatagram> udp_in(ConstBytes ip) {
  constexpr std::uint8_t kUdp = 17;
  constexpr std::size_t kUdpHeader = 8;
  if (ip.size() < 40) return std::nullopt;
  const bool is_v4 = ip[0] >> 4 == 4 && ip[9] == kUdp && (read_be16(&ip[6]) & 0x1FFF) == 0;
  const bool is_v6 = ip[0] >> 4 == 6 && ip[6] == kUdp;
  const std::size_t header = is_v4 ? 4 * (ip[0] & 0xFU) : 40;
  if ((!is_v4 && !is_v6) || ip.size() < header + kUdpHeader) return std::nullopt;
  UdpDatagram udp;
  std::ranges::copy(is_v4 ? ip.subspan(16, 4) : ip.subspan(24, 16), udp.destination.address.begin());
  udp.destination.is_v6 = is_v6;
  udp.destination.port = read_be16(&ip[header + 2]);
  udp.length = std::max<std::size_t>(read_be16(&ip[header + 4]), kUdpHeader) - kUdpHeader;
  const ConstBytes rest = ip.subspan(header + kUdpHeader);
  udp.payload = rest.first(std::min(udp.length, rest.size()));
  return udp;
}

}  // namespace

bool is_pcap(ConstBytes opening) {
  // Microseconds and nanoseconds, in both byte orders.
  const std::string_view magic = chars_of(opening).substr(0, 4);
  return magic == "\xA1\xB2\xC3\xD4" || magic == "\xD4\xC3\xB2\xA1" || magic == "\xA1\xB2\x3C\x4D" ||
         magic == "\x4D\x3C\xB2\xA1";
}

bool is_pcapng(ConstBytes opening) {
  const std::string_view order = chars_of(bytes_after(opening, 8)).substr(0, 4);
  return chars_of(opening).starts_with("\n\r\r\n") &&
         (order == "\x1A\x2B\x3C\x4D" || order == "\x4D\x3C\x2B\x1A");
}

std::uint32_t PacketFile::field(ConstBytes record, std::size_t at, std::size_t bytes) const {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < bytes && at + bytes <= record.size(); ++i)
    value = value << 8 | record[at + (is_big_endian_ ? i : bytes - 1 - i)];
  return value;
}

std::size_t PacketFile::record_size(ConstBytes record) {
  if (is_pcapng(record)) {
    has_blocks_ = true;
    is_big_endian_ = record[8] == 0x1A;
    interfaces_.clear();
  }
  if (has_blocks_) return field(record, 4);
  if (!interfaces_.empty()) return std::size_t{16} + field(record, 8);
  is_big_endian_ = record[0] == 0xA1;
  return 24;
}

void PacketFile::push(ConstBytes file, const Take& take) {
  constexpr std::size_t kShortestRecord = 12;
  constexpr std::size_t kLongestRecord = 16 << 20;
  if (is_broken_) return;
  pending_.insert(pending_.end(), file.begin(), file.end());
  ConstBytes rest = pending_;
  while (rest.size() >= kShortestRecord) {
    const std::size_t size = record_size(rest);
    is_broken_ = size < kShortestRecord || size > kLongestRecord;
    if (is_broken_ || size > rest.size()) break;
    read_record(rest.first(size), take);
    rest = rest.subspan(size);
  }
  pending_.erase(pending_.begin(), pending_.end() - std::ssize(rest));
}

PacketFile::Interface PacketFile::interface_of(ConstBytes block) const {
  constexpr unsigned kResolutionOption = 9;
  Interface found{field(block, 8, 2)};
  for (std::size_t at = 16; at + 4 < block.size(); at += 4 + (field(block, at + 2, 2) + 3) / 4 * 4) {
    const unsigned power = block[at + 4];
    if (field(block, at, 2) == kResolutionOption)
      found.tick = 1e9L / std::pow(power < 128 ? 10.0L : 2.0L, power % 128);
  }
  return found;
}

void PacketFile::read_record(ConstBytes record, const Take& take) {
  constexpr std::size_t kMostInterfaces = 1 << 16;
  const auto take_frame = [&](std::size_t interface, std::size_t at, std::size_t size, std::uint64_t seconds,
                              std::uint64_t ticks) {
    ++packets_;
    const ConstBytes frame = bytes_after(record, at);
    if (interface >= interfaces_.size()) return;
    const auto [link_type, tick] = interfaces_[interface];
    std::optional<UdpDatagram> udp =
        udp_in(ip_packet_in(frame.first(std::min(size, frame.size())), link_type));
    if (!udp) return;
    udp->time = static_cast<std::int64_t>(std::min(1e9L * seconds + tick * ticks, 4e18L));
    take(*udp);
  };
  if (!has_blocks_ && interfaces_.empty())
    return interfaces_.push_back({field(record, 20) & 0xFFFF, field(record, 0) == 0xA1B23C4D ? 1.0L : 1000});
  if (!has_blocks_) return take_frame(0, 16, record.size(), field(record, 0), field(record, 4));
  const std::uint32_t type = field(record, 0);
  record = record.first(record.size() - 4);  // Its length again.
  if (type == kInterface && interfaces_.size() < kMostInterfaces) interfaces_.push_back(interface_of(record));
  if (type == kPacket || type == kOldPacket) {
    take_frame(field(record, 8, type == kPacket ? 4 : 2), 28, field(record, 20), 0,
               std::uint64_t{field(record, 12)} << 32 | field(record, 16));
  }
  if (type == kSimplePacket) take_frame(0, 12, field(record, 8), 0, 0);
}

std::string UdpDatagram::Destination::text() const {
  std::array<char, INET6_ADDRSTRLEN> host{};
  inet_ntop(is_v6 ? AF_INET6 : AF_INET, address.data(), host.data(), host.size());
  return is_v6 ? fmt::format("[{}]:{}", host.data(), port) : fmt::format("{}:{}", host.data(), port);
}

}  // namespace sdi
