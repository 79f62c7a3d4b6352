#include "sdi/codec/embedder.h"

#include <algorithm>

#include "sdi/anc/payload_id.h"

namespace sdi {
namespace {

using Reach = FrameLines::Reach;

/// The CRC is linear, so any EAV serves to find how a change to the active words changes it.
std::array<CrcWords, kMaxLinks> crcs_of_active_words(const Line& line) {
  std::array<CrcWords, kMaxLinks> crcs{};
  for (int link = 0; link < line.links && line.layout->numbered; ++link) {
    LineCrc crc;
    crc.cover(line.active(link));
    crcs[link] = crc.words_for(line.words(link));
  }
  return crcs;
}

/// Packets of type 1 have a block number where others have an SDID.
bool is_same_service(const Packet& packet, const PacketView& other) {
  const bool is_type_1 = (packet.did & 0x80) != 0;
  return packet.did == other.did() && (is_type_1 || packet.sdid == other.sdid());
}

bool is_payload_id(const PlacedPacket& placed) { return is_packet_type(placed.packet, 0x41, 0x01); }

}  // namespace

Embedder::Embedder(const Format& format)
    : spaces_(format),
      blanking_(format),
      lines_(format),
      packets_(format),
      checks_(format),
      edh_writer_(format) {}

Embedder::Result Embedder::embed(Bytes frame, const AudioFrame* audio,
                                 std::span<const PlacedPacket> packets) {
  const Format& format = spaces_.format();
  lines_.check_size(frame);
  AudioWriter* audio_writer = nullptr;
  if (audio != nullptr) {
    audio->layout.validate(format);
    audio_writer = audio_ ? &*audio_ : &audio_.emplace(format);
    audio_writer->start(*audio);
    for (int number = 1; number <= spaces_.raster().total_lines && audio_writer->needs_survey(); ++number)
      audio_writer->survey(lines_.read(frame, number, Reach::through_sav));
  }
  Result result;
  PlacedPackets others;
  result.has_own_payload_id = std::ranges::any_of(packets, is_payload_id) && has_payload_id(frame);
  if (result.has_own_payload_id) {
    std::ranges::remove_copy_if(packets, std::back_inserter(others), is_payload_id);
    packets = others;
  }
  packets_.start(packets);

  const bool is_sd = has_edh(format);
  for (int number = 1; number <= spaces_.raster().total_lines; ++number) {
    const bool has_packets = packets_.next_line(number) == number;
    if (!has_packets && !is_sd && audio_writer == nullptr && !crc_changes_) continue;
    const Line line =
        lines_.edit(frame, number, has_packets || is_sd ? Reach::whole_line : Reach::through_sav);
    renew_crcs(line);
    if (is_sd) checks_.run(kCheckEdh, line.read_only(), result.faults);
    if (audio_writer != nullptr) audio_writer->write(line);
    if (has_packets) write_packets(line, packets);
    if (is_sd) edh_writer_.renew(line, checks_.edh());
    lines_.commit();
  }
  result.packets_left_out = packets_.finish();
  result.samples_left_out = audio_writer != nullptr ? audio_writer->finish() : 0;
  return result;
}

bool Embedder::has_payload_id(ConstBytes frame) {
  for (int number = 1; number <= spaces_.raster().total_lines; ++number) {
    if (!is_payload_id_line(spaces_.raster(), number)) continue;
    const ConstLine line = lines_.read(frame, number, Reach::through_sav);
    if (find_payload_id(line.hanc(), line.layout->lanes)) return true;
  }
  return false;
}

void Embedder::write_packets(const Line& line, std::span<const PlacedPacket> packets) {
  std::array<CrcWords, kMaxLinks> changes = crcs_of_active_words(line);
  remove_replaced(line, packets);
  packets_.write(line);
  if (!line.layout->numbered) return;
  const std::array<CrcWords, kMaxLinks> after = crcs_of_active_words(line);
  for (int link = 0; link < line.links; ++link) {
    for (std::size_t i = 0; i < after[link].size(); ++i) changes[link][i] ^= after[link][i];
  }
  crc_changes_ = changes;
}

void Embedder::remove_replaced(const Line& line, std::span<const PlacedPacket> packets) const {
  for (const PlacedPacket& packet : packets) {
    if (packets_.first_line_for(packet.place) != line.number || !is_legal(packet.packet)) continue;
    const auto is_replaced = [&](const PacketView& other) { return is_same_service(packet.packet, other); };
    PacketPlace place = packet.place;
    place.line = line.number;
    const auto [first, end] = spaces_.links_with(std::clamp(place.link, 0, line.links - 1));
    for (place.link = first; place.link < end; ++place.link) {
      if (place.region == Region::vanc && !spaces_.has_vanc(line.number, place.link)) continue;
      const Space space = spaces_.writable(line, place);
      bool is_there = false;
      for_each_packet(space.read_only(), [&](const PacketView& other) {
        is_there = is_there || (other.state() != PacketView::State::overrun && is_replaced(other));
      });
      if (is_there) remove_packets(space, blanking_.line(place.link), is_replaced);
    }
  }
}

void Embedder::renew_crcs(const Line& line) {
  if (!crc_changes_) return;
  for (int link = 0; link < line.links; ++link) {
    const CrcWords& change = (*crc_changes_)[link];
    for (std::size_t i = 0; i < change.size(); ++i) line.words(link)[LineLayout::kCrc + i] ^= change[i];
  }
  crc_changes_.reset();
}

void Embedder::mark_discontinuity() {
  crc_changes_.reset();
  checks_.forget_previous_lines();
  edh_writer_.forget();
}

Extractor::Extractor(const Format& format) : spaces_(format), lines_(format), checks_(format) {}

Extractor::Result Extractor::extract(ConstBytes frame) {
  lines_.check_size(frame);
  Result result;
  const bool is_sd = has_edh(spaces_.format());
  for (int number = 1; number <= spaces_.raster().total_lines; ++number) {
    const bool is_whole = is_sd || spaces_.has_vanc(number, 0);
    const ConstLine line = lines_.read(frame, number, is_whole ? Reach::whole_line : Reach::through_sav);
    checks_.run(kCheckPackets | kCheckAudio | (is_sd ? kCheckEdh : 0U), line, result.faults);
  }
  result.packets = checks_.take_packets();
  result.audio = checks_.audio().take();
  return result;
}

void Extractor::mark_discontinuity() {
  checks_.audio().forget();
  checks_.forget_previous_lines();
}

}  // namespace sdi
