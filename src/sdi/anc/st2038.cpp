#include "sdi/anc/st2038.h"

#include <algorithm>

namespace sdi {
namespace {

// RFC 8331 §2.1.
constexpr int kFirstUnspecificLine = 0x7FD;
constexpr int kFirstUnspecificOffset = 0xFFC;
constexpr int kAnywhereInHanc = 0xFFE;

constexpr std::size_t kSt2038PlaceBits = 30;

class St2038Writer {
 public:
  void put(unsigned value, int bits) {
    for (int bit = bits - 1; bit >= 0; --bit) {
      if (free_bits_ == 0) {
        bytes.push_back(0xFF);
        free_bits_ = 8;
      }
      bytes.back() ^= (~value >> bit & 1U) << --free_bits_;
    }
  }
  /// The rest of the byte stays at ones.
  void align() { free_bits_ = 0; }

  std::vector<std::uint8_t> bytes;

 private:
  int free_bits_ = 0;
};

Word st2038_bits(ConstBytes bytes, std::size_t first, std::size_t count) {
  unsigned value = 0;
  for (std::size_t bit = first; bit < first + count; ++bit)
    value = value << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1U);
  return static_cast<Word>(value);
}

std::size_t st2038_size(std::size_t data_words) {
  return (kSt2038PlaceBits + (data_words + 4) * kWordBits + 7) / 8;
}

}  // namespace

RasterPosition RasterPosition::of(const PacketPlace& place, const Format& format) {
  const LineLayout layout(format);
  RasterPosition position{place.stream == Stream::chroma, place.line, place.offset};
  if (place.region == Region::hanc) {
    position.offset += static_cast<int>((layout.active_words() + layout.hanc) / layout.lanes);
    if (position.offset >= kFirstUnspecificOffset) position.offset = kAnywhereInHanc;
  }
  return position;
}

PacketPlace RasterPosition::place(const Format& format) const {
  const LineLayout layout(format);
  const bool is_hanc = offset >= kFirstUnspecificOffset
                           ? offset == kAnywhereInHanc
                           : offset >= static_cast<int>(layout.active_words() / layout.lanes);
  return {line >= kFirstUnspecificLine ? 0 : line, is_hanc ? Region::hanc : Region::vanc,
          is_chroma ? Stream::chroma : Stream::luma};
}

std::vector<std::uint8_t> to_st2038(std::span<const PlacedPacket> packets, const Format& format) {
  St2038Writer out;
  for (const auto& [packet, place] : packets) {
    const RasterPosition position = RasterPosition::of(place, format);
    out.put(position.is_chroma ? 1 : 0, 7);
    out.put(std::min(position.line, 0x7FF), 11);
    out.put(std::min(position.offset, 0xFFF), 12);
    for (const Word word :
         {packet.did, packet.sdid, parity_word(static_cast<std::uint8_t>(packet.data.size()))})
      out.put(word, kWordBits);
    for (const Word word : packet.data) out.put(word, kWordBits);
    out.put(checksum_of(packet), kWordBits);
    out.align();
  }
  return std::move(out.bytes);
}

void read_st2038(ConstBytes bytes, const Format& format, PlacedPackets& packets, Faults& faults) {
  while (!bytes.empty()) {
    // Transport streams stuff with FF.
    if (bytes[0] == 0xFF) {
      bytes = bytes.subspan(1);
      continue;
    }
    const auto word = [&](std::size_t i) {
      return st2038_bits(bytes, kSt2038PlaceBits + i * kWordBits, kWordBits);
    };
    if (bytes.size() < st2038_size(0) || bytes[0] >> 2 != 0 || bytes.size() < st2038_size(word(2) & 0xFF)) {
      faults.push_back({FaultKind::packet_overrun});
      return;
    }
    const RasterPosition position{st2038_bits(bytes, 6, 1) != 0, st2038_bits(bytes, 7, 11),
                                  st2038_bits(bytes, 18, 12)};
    PlacedPacket placed{{word(0), word(1), std::vector<Word>(word(2) & 0xFF)}, position.place(format)};
    const std::size_t count = placed.packet.data.size();
    for (std::size_t i = 0; i < count; ++i) placed.packet.data[i] = word(3 + i);
    supply_parity(placed.packet);
    // A sender that leaves out parity may or may not count it in the checksum's ninth bit.
    const bool had_parity = placed.packet.did == word(0) && placed.packet.sdid == word(1) &&
                            parity_word(static_cast<std::uint8_t>(count)) == word(2);
    if (((word(3 + count) ^ checksum_of(placed.packet)) & (had_parity ? 0x1FF : 0xFF)) == 0) {
      packets.push_back(std::move(placed));
    } else {
      faults.push_back({FaultKind::packet_checksum, placed.place.line});
    }
    bytes = bytes.subspan(st2038_size(count));
  }
}

}  // namespace sdi
