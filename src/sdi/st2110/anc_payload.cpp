#include "sdi/st2110/anc_payload.h"

#include <algorithm>

#include "sdi/anc/bit_strings.h"

namespace sdi::st2110 {
namespace {

/// The two differ only in what lies around a packet's place, and in their padding.
struct AncLayout {
  std::size_t bits_before_place;
  std::size_t bits_after_place;
  std::size_t unit_bytes;
  unsigned padding;

  std::size_t head_bits() const { return bits_before_place + 24 + bits_after_place; }
  std::size_t size(std::size_t words) const {
    return (head_bits() + words * kWordBits + 8 * unit_bytes - 1) / (8 * unit_bytes) * unit_bytes;
  }
};

constexpr AncLayout kRfc8331{0, 8, 4, 0};
constexpr AncLayout kSt2038{6, 0, 1, 1};
constexpr std::size_t kFewestWords = 4;

/// Takes one from the front of `bytes`.
bool read_anc_packet(const AncLayout& layout, ConstBytes& bytes, AncPackets& packets) {
  const auto word = [&](std::size_t i) { return bits_at(bytes, layout.head_bits() + i * kWordBits, kWordBits); };
  if (bytes.size() < layout.size(kFewestWords)) return false;
  const std::size_t count = kFewestWords + (word(2) & 0xFF);
  const std::size_t place = layout.bits_before_place;
  if (bytes.size() < layout.size(count) || bits_at(bytes, 0, place) != 0) return false;
  AncPacket& packet = packets.emplace_back(
      AncPacket{bits_at(bytes, place, 1) != 0, bits_at(bytes, place + 1, 11), bits_at(bytes, place + 12, 12)});
  for (std::size_t i = 0; i < count; ++i) packet.words.push_back(word(i));
  bytes = bytes.subspan(layout.size(count));
  return true;
}

std::vector<std::uint8_t> laid_out(const AncLayout& layout, std::span<const AncPacket> packets) {
  BitWriter out;
  for (const AncPacket& packet : packets) {
    out.put(packet.is_chroma ? 1 : 0, layout.bits_before_place + 1);
    out.put(packet.line, 11);
    out.put(packet.offset, 12);
    out.put(0, layout.bits_after_place);
    for (const Word word : packet.words) out.put(word, kWordBits);
    out.pad(layout.padding, layout.unit_bytes);
  }
  return std::move(out.bytes);
}

}  // namespace

std::optional<AncPayload> parse_anc(ConstBytes payload) {
  if (payload.size() < kAncHeaderBytes) return std::nullopt;
  AncPayload parsed{static_cast<AncField>(payload[5] >> 6)};
  if (parsed.field == AncField::invalid) return std::nullopt;
  ConstBytes rest = payload.subspan(kAncHeaderBytes);
  rest = rest.first(std::min<std::size_t>(rest.size(), read_be16(&payload[2])));
  while (parsed.is_whole && parsed.packets.size() < payload[4])
    parsed.is_whole = read_anc_packet(kRfc8331, rest, parsed.packets);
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

std::size_t write_anc(AncField field, std::span<const AncPacket> packets, std::uint32_t sequence, std::uint8_t* to) {
  const std::vector<std::uint8_t> bytes = laid_out(kRfc8331, packets);
  write_be16(sequence >> 16, to);
  write_be16(bytes.size(), to + 2);
  write_be32(packets.size() << 24 | static_cast<unsigned>(field) << 22, to + 4);
  std::ranges::copy(bytes, to + kAncHeaderBytes);
  return kAncHeaderBytes + bytes.size();
}

bool add_st2038(ConstBytes bytes, AncPackets& packets) {
  while (!bytes.empty()) {
    // Transport streams stuff with FF.
    if (bytes[0] == 0xFF) {
      bytes = bytes.subspan(1);
    } else if (!read_anc_packet(kSt2038, bytes, packets)) {
      return false;
    }
  }
  return true;
}

std::vector<std::uint8_t> st2038_of(std::span<const AncPacket> packets) { return laid_out(kSt2038, packets); }

}  // namespace sdi::st2110
