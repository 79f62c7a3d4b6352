#include "sdi/anc/packet_reader.h"

#include <algorithm>

#include "sdi/anc/kernels.h"

namespace sdi {

void PacketReader::read(const ConstLine& line, PlacedPackets& packets, Faults& faults) const {
  for_each(line, faults, [&](const PacketView& packet, const PacketPlace& place) {
    const bool is_audio = place.region == Region::hanc && is_audio_did(packet.did());
    if (!is_audio && !is_deleted(packet.did())) packets.push_back({packet.copy(), place});
  });
}

bool PacketReader::may_hold_packets(const ConstLine& line, int link, Region region) const {
  const bool is_picture = !spaces_.has_vanc(line.number, link);
  if (region == Region::vanc && is_picture) return false;
  const ConstWords words = region == Region::hanc ? line.hanc(link) : line.active(link);
  if (search_ == Search::quick && is_picture) {
    // Any of the flag's words will do, so that a damaged flag does not hide the packets after it.
    return std::ranges::any_of(words.first(std::min(words.size(), 3 * line.layout->lanes)), is_reserved);
  }
  return kernels<AncKernels>().find_all_ones(words) < words.size();
}

Fault PacketReader::fault_of(const PacketView& packet, const PacketPlace& place, const LineLayout& layout) {
  const bool is_overrun = packet.state() == PacketView::State::overrun;
  return {is_overrun ? FaultKind::packet_overrun : FaultKind::packet_checksum, place.line,
          word_of(place, layout), place.link};
}

}  // namespace sdi
