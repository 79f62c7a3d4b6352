#include "sdi/anc/packet.h"

namespace sdi {
namespace {

constexpr std::size_t kHeaderWords = 6;

Word checksum_of(const Packet& packet) {
  unsigned sum = packet.did + packet.sdid + parity_word(static_cast<std::uint8_t>(packet.data.size()));
  for (const Word word : packet.data) sum += word;
  return with_inverse_bit9(sum);
}

}  // namespace

bool write_packet(const Packet& packet, Space space, std::size_t at) {
  if (packet.data.size() > 255 || at + packet.size() > space.size()) return false;
  const Word count = parity_word(static_cast<std::uint8_t>(packet.data.size()));
  for (const Word word : {Word{0}, kWordMask, kWordMask, packet.did, packet.sdid, count}) space[at++] = word;
  for (const Word word : packet.data) space[at++] = word;
  space[at] = checksum_of(packet);
  return true;
}

std::optional<Packet> read_packet(ConstSpace space, std::size_t at) {
  if (at + kHeaderWords >= space.size()) return std::nullopt;
  if (!is_all_zeros(space[at]) || !is_all_ones(space[at + 1]) || !is_all_ones(space[at + 2]))
    return std::nullopt;

  const auto word = [&](std::size_t i) { return static_cast<Word>(space[at + i] & kWordMask); };
  Packet packet{word(3), word(4), std::vector<Word>(word(5) & 0xFF)};
  if (at + packet.size() > space.size()) return std::nullopt;
  for (std::size_t i = 0; i < packet.data.size(); ++i) packet.data[i] = word(kHeaderWords + i);
  if (word(packet.size() - 1) != checksum_of(packet)) return std::nullopt;
  return packet;
}

}  // namespace sdi
