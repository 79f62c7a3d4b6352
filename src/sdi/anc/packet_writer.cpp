#include "sdi/anc/packet_writer.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace sdi {
namespace {

/// Blanking repeats every two words. Waveforms in the vertical interval, such as teletext, do not.
bool is_flat(ConstSpace space, std::size_t at, std::size_t count) {
  for (std::size_t i = at + 2; i < at + count; ++i) {
    if (((space[i] ^ space[i - 2]) & kWordMask) != 0) return false;
  }
  return true;
}

/// What is left of a deleted packet must be none, or enough to be a deleted packet itself (BT.1364).
bool replace_deleted(const Packet& packet, Space space, const PacketView& deleted) {
  const std::size_t room = deleted.end() - deleted.at();
  if (room != packet.size() && room < packet.size() + kEmptyPacketWords) return false;
  if (room > packet.size()) {
    const std::vector<std::uint8_t> zeros(room - packet.size() - kEmptyPacketWords);
    write_packet(packet_of_bytes(0x80, 0, zeros), space, deleted.at() + packet.size());
  }
  return write_packet(packet, space, deleted.at());
}

}  // namespace

bool insert_packet(const Packet& packet, Space space) {
  const ConstSpace words = space.read_only();
  for (std::size_t at = 0; at + packet.size() <= space.size();) {
    const std::size_t flag = find_flag(words, at);
    if (at + packet.size() <= flag && is_flat(words, at, packet.size()))
      return write_packet(packet, space, at);
    if (flag == space.size()) break;
    const PacketView found(words, flag);
    if (found.state() == PacketView::State::overrun) break;
    const bool is_free = found.state() == PacketView::State::whole && is_deleted(found.did());
    if (is_free && replace_deleted(packet, space, found)) return true;
    at = flag + found.count() + kEmptyPacketWords;
  }
  return false;
}

std::size_t remove_packets(Space space, ConstWords blanking,
                           const std::function<bool(const PacketView&)>& is_unwanted) {
  const ConstSpace words = space.read_only();
  std::size_t free = 0;
  for (std::size_t at = find_flag(words, 0); at < space.size();) {
    const PacketView packet(words, at);
    const std::size_t next = find_flag(words, packet.end());
    // A damaged packet is kept, since its receiver may be able to correct it.
    const std::size_t end = std::min(at + packet.count() + kEmptyPacketWords, next);
    const bool is_kept = packet.state() != PacketView::State::overrun && !is_unwanted(packet);
    for (std::size_t i = at; i < end; ++i) {
      const Word word = std::exchange(space[i], blanking[space.index_of(i)]);
      if (is_kept) space[free++] = word;
    }
    at = next;
  }
  return free;
}

void PacketWriter::start(std::span<const PlacedPacket> packets) {
  waiting_.clear();
  left_out_.clear();
  for (const PlacedPacket& packet : packets) {
    if (carries_packets(spaces_.format()) && is_legal(packet.packet)) {
      waiting_.push_back({&packet, first_line_for(packet.place)});
    } else {
      left_out_.push_back(packet);
    }
  }
  std::ranges::stable_sort(waiting_, {}, &Waiting::line);
}

int PacketWriter::first_line_for(const PacketPlace& place) const {
  if (place.line < 1 || place.line > spaces_.raster().total_lines) return spaces_.first_service_line(0);
  if (place.region == Region::vanc && !spaces_.has_vanc(place.line, 0))
    return spaces_.first_service_line(spaces_.field_of(place.line));
  return place.line;
}

int PacketWriter::next_line(int line) const {
  return waiting_.empty() ? std::numeric_limits<int>::max() : std::max(line, waiting_.front().line);
}

void PacketWriter::write(const Line& line) {
  if (next_line(line.number) != line.number) return;
  std::erase_if(waiting_, [&](const Waiting& waiting) {
    if (waiting.line > line.number) return false;
    const bool is_vanc = waiting.source->place.region == Region::vanc;
    if (is_vanc && !spaces_.has_vanc(line.number, 0)) {
      left_out_.push_back(*waiting.source);
      return true;
    }
    return try_to_write(*waiting.source, line);
  });
}

bool PacketWriter::try_to_write(const PlacedPacket& packet, const Line& line) const {
  PacketPlace place = packet.place;
  place.line = line.number;
  place.link = std::clamp(place.link, 0, line.links - 1);
  for (const int end = spaces_.links_with(place.link).second; place.link < end; ++place.link) {
    if (spaces_.is_open(place) && insert_packet(packet.packet, spaces_.writable(line, place))) return true;
  }
  return false;
}

PlacedPackets PacketWriter::finish() {
  for (const Waiting& waiting : waiting_) left_out_.push_back(*waiting.source);
  waiting_.clear();
  return std::exchange(left_out_, {});
}

}  // namespace sdi
