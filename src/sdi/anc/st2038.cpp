#include "sdi/anc/st2038.h"

#include <algorithm>

#include "sdi/anc/packet_bits.h"

namespace sdi {
namespace {

// RFC 8331 §2.1.
constexpr int kFirstUnspecificOffset = 0xFFC;
constexpr int kAnywhereInHanc = 0xFFE;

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
  AncPackets all;
  for (const auto& [packet, place] : packets) {
    const RasterPosition position = RasterPosition::of(place, format);
    std::vector<Word> words{packet.did, packet.sdid,
                            parity_word(static_cast<std::uint8_t>(packet.data.size()))};
    words.insert(words.end(), packet.data.begin(), packet.data.end());
    words.push_back(checksum_of(packet));
    all.push_back({position.is_chroma, std::min<unsigned>(position.line, 0x7FF),
                   std::min<unsigned>(position.offset, 0xFFF), std::move(words)});
  }
  return kSt2038.write(all);
}

void read_st2038(ConstBytes bytes, const Format& format, PlacedPackets& packets, Faults& faults) {
  AncPackets all;
  const bool is_whole = add_st2038(bytes, all);
  for (const auto& [is_chroma, line, offset, words] : all) {
    const RasterPosition position{is_chroma, static_cast<int>(line), static_cast<int>(offset)};
    PlacedPacket placed{{words[0], words[1], {words.begin() + 3, words.end() - 1}}, position.place(format)};
    supply_parity(placed.packet);
    // A sender that leaves out parity may or may not count it in the checksum's ninth bit.
    const bool had_parity = placed.packet.did == words[0] && placed.packet.sdid == words[1] &&
                            parity_word(static_cast<std::uint8_t>(words[2])) == words[2];
    if (((words.back() ^ checksum_of(placed.packet)) & (had_parity ? 0x1FF : 0xFF)) == 0) {
      packets.push_back(std::move(placed));
    } else {
      faults.push_back({FaultKind::packet_checksum, placed.place.line});
    }
  }
  if (!is_whole) faults.push_back({FaultKind::packet_overrun});
}

}  // namespace sdi
