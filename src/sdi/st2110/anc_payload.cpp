#include "sdi/st2110/anc_payload.h"

#include <algorithm>

namespace sdi::st2110 {

std::optional<AncPayload> parse_anc(ConstBytes payload) {
  if (payload.size() < kAncHeaderBytes) return std::nullopt;
  AncPayload parsed{static_cast<AncField>(payload[5] >> 6)};
  if (parsed.field == AncField::invalid) return std::nullopt;
  ConstBytes rest = payload.subspan(kAncHeaderBytes);
  rest = rest.first(std::min<std::size_t>(rest.size(), read_be16(&payload[2])));
  while (parsed.is_whole && parsed.packets.size() < payload[4])
    parsed.is_whole = kRfc8331.read(rest, parsed.packets);
  return parsed;
}

std::size_t anc_packets_within(std::span<const AncPacket> packets, std::size_t largest_payload) {
  constexpr std::size_t kMostPackets = 255;
  std::size_t count = 0;
  for (std::size_t size = kAncHeaderBytes; count < std::min(packets.size(), kMostPackets); ++count) {
    size += kRfc8331.size(packets[count].words.size());
    if (size > largest_payload) break;
  }
  return count;
}

std::size_t write_anc(AncField field, std::span<const AncPacket> packets, std::uint32_t sequence,
                      std::uint8_t* to) {
  const std::vector<std::uint8_t> bytes = kRfc8331.write(packets);
  write_be16(sequence >> 16, to);
  write_be16(bytes.size(), to + 2);
  write_be32(packets.size() << 24 | static_cast<unsigned>(field) << 22, to + 4);
  std::ranges::copy(bytes, to + kAncHeaderBytes);
  return kAncHeaderBytes + bytes.size();
}

}  // namespace sdi::st2110
