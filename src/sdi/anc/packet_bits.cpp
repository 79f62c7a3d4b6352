#include "sdi/anc/packet_bits.h"

namespace sdi {

Word bits_at(ConstBytes bytes, std::size_t first, std::size_t count) {
  unsigned value = 0;
  for (std::size_t bit = first; bit < first + count; ++bit)
    value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1U);
  return static_cast<Word>(value);
}

bool AncLayout::read(ConstBytes& bytes, AncPackets& packets) const {
  constexpr std::size_t kFewestWords = 4;
  const auto word = [&](std::size_t i) { return bits_at(bytes, head_bits() + i * kWordBits, kWordBits); };
  if (bytes.size() < size(kFewestWords)) return false;
  const std::size_t count = kFewestWords + (word(2) & 0xFF);
  const std::size_t place = bits_before_place;
  if (bytes.size() < size(count) || bits_at(bytes, 0, place) != 0) return false;
  AncPacket& packet = packets.emplace_back(AncPacket{
      bits_at(bytes, place, 1) != 0, bits_at(bytes, place + 1, 11), bits_at(bytes, place + 12, 12)});
  for (std::size_t i = 0; i < count; ++i) packet.words.push_back(word(i));
  bytes = bytes.subspan(size(count));
  return true;
}

std::vector<std::uint8_t> AncLayout::write(std::span<const AncPacket> packets) const {
  std::vector<std::uint8_t> bytes;
  std::size_t written = 0;
  const auto put = [&](unsigned value, std::size_t count) {
    for (; count > 0; --count, ++written) {
      if (written % 8 == 0) bytes.push_back(0);
      bytes.back() |= (value >> (count - 1) & 1U) << (7 - written % 8);
    }
  };
  for (const AncPacket& packet : packets) {
    put(packet.is_chroma ? 1 : 0, bits_before_place + 1);
    put(packet.line, 11);
    put(packet.offset, 12);
    put(0, bits_after_place);
    for (const Word word : packet.words) put(word, kWordBits);
    while (written % (8 * unit_bytes) != 0) put(padding, 1);
  }
  return bytes;
}

bool add_st2038(ConstBytes bytes, AncPackets& packets) {
  while (!bytes.empty()) {
    // Transport streams stuff with FF.
    if (bytes[0] == 0xFF) {
      bytes = bytes.subspan(1);
    } else if (!kSt2038.read(bytes, packets)) {
      return false;
    }
  }
  return true;
}

}  // namespace sdi
