#include "sdi/codec/embedder.h"

#include <algorithm>

#include "sdi/anc/packet_writer.h"
#include "sdi/anc/payload_id.h"
#include "sdi/audio/audio_writer.h"
#include "sdi/codec/checks.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/line_crc.h"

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

}  // namespace

struct [[gnu::visibility("hidden")]] Embedder::State {
  explicit State(const Format& stream)
      : spaces(stream), blanking(stream), lines(stream), writer(stream), checks(stream), edh(stream) {}

  struct OpenFrame {
    PlacedPackets packets;
    AudioWriter* audio = nullptr;
    bool seeks_payload_id = false;
    int lines_seen = 0;
    int next_line = 1;
    Result result{};
  };

  OpenFrame& open_frame() {
    if (!frame) throw Error("Lines or the end of a frame came before begin_frame().");
    return *frame;
  }

  bool needs_to_see_more() const {
    return frame->lines_seen < spaces.raster().total_lines && frame->next_line == 1 &&
           (frame->seeks_payload_id || (frame->audio != nullptr && frame->audio->needs_survey()));
  }

  void look_at(const ConstLine& line) {
    if (frame->audio != nullptr) frame->audio->survey(line);
    if (!frame->seeks_payload_id || !is_payload_id_line(spaces.raster(), line.number) ||
        !find_payload_id(line.hanc(), line.layout->lanes))
      return;
    frame->seeks_payload_id = false;
    frame->result.has_own_payload_id = true;
    std::erase_if(frame->packets, [](const PlacedPacket& placed) { return is_payload_id(placed.packet); });
    writer.start(frame->packets);
  }

  void change_line(Bytes slice, int number, bool is_sd) {
    const bool has_packets = writer.next_line(number) == number;
    if (!has_packets && !is_sd && frame->audio == nullptr && !crc_changes) return;
    const Line line =
        lines.edit(slice, number, has_packets || is_sd ? Reach::whole_line : Reach::through_sav);
    renew_crcs(line);
    if (is_sd) checks.run(kCheckEdh, line.read_only(), frame->result.faults);
    if (frame->audio != nullptr) frame->audio->write(line, frame->result.faults);
    if (has_packets) write_packets(line);
    if (is_sd) edh.renew(line, checks.edh());
    lines.commit();
  }

  void write_packets(const Line& line) {
    std::array<CrcWords, kMaxLinks> changes = crcs_of_active_words(line);
    for (const PlacedPacket& packet : frame->packets) {
      if (writer.first_line_for(packet.place) == line.number && is_legal(packet.packet))
        remove_replaced(line, packet);
    }
    writer.write(line);
    if (!line.layout->numbered) return;
    const std::array<CrcWords, kMaxLinks> after = crcs_of_active_words(line);
    for (int link = 0; link < line.links; ++link) {
      for (std::size_t i = 0; i < after[link].size(); ++i) changes[link][i] ^= after[link][i];
    }
    crc_changes = changes;
  }

  void remove_replaced(const Line& line, const PlacedPacket& packet) const {
    const auto is_replaced = [&](const PacketView& other) { return is_same_service(packet.packet, other); };
    PacketPlace place = packet.place;
    place.line = line.number;
    const auto [first, end] = spaces.links_with(std::clamp(place.link, 0, line.links - 1));
    for (place.link = first; place.link < end; ++place.link) {
      if (place.region == Region::vanc && !spaces.has_vanc(line.number, place.link)) continue;
      const Space space = spaces.writable(line, place);
      bool is_there = false;
      for_each_packet(space.read_only(), [&](const PacketView& other) {
        is_there = is_there || (other.state() != PacketView::State::overrun && is_replaced(other));
      });
      if (is_there) remove_packets(space, blanking.line(place.link), is_replaced);
    }
  }

  void renew_crcs(const Line& line) {
    if (!crc_changes) return;
    for (int link = 0; link < line.links; ++link) {
      const CrcWords& change = (*crc_changes)[link];
      for (std::size_t i = 0; i < change.size(); ++i) line.words(link)[LineLayout::kCrc + i] ^= change[i];
    }
    crc_changes.reset();
  }

  Spaces spaces;
  Blanking blanking;
  FrameLines lines;
  PacketWriter writer;
  std::optional<AudioWriter> audio;
  LineChecks checks;
  EdhWriter edh;
  /// The bits to flip in the next line's CRCs. A CRC that came in wrong stays wrong.
  std::optional<std::array<CrcWords, kMaxLinks>> crc_changes;
  std::optional<OpenFrame> frame;
};

Embedder::Embedder(const Format& format) {
  format.validate();
  state_ = std::make_unique<State>(format);
}

Embedder::Embedder(Embedder&&) noexcept = default;
Embedder& Embedder::operator=(Embedder&&) noexcept = default;
Embedder::~Embedder() = default;

const Format& Embedder::format() const { return state_->spaces.format(); }

Embedder::Result Embedder::embed(Bytes frame, const AudioFrame* audio,
                                 std::span<const PlacedPacket> packets) {
  state_->lines.check_size(frame);
  begin_frame(audio, packets);
  embed_lines(frame);
  return end_frame();
}

void Embedder::begin_frame(const AudioFrame* audio, std::span<const PlacedPacket> packets) {
  State& state = *state_;
  if (state.frame) end_frame();
  if (audio != nullptr) {
    audio->layout.validate(format());
    (state.audio ? *state.audio : state.audio.emplace(format())).start(*audio);
  }
  state.frame = {{packets.begin(), packets.end()},
                 audio != nullptr ? &*state.audio : nullptr,
                 std::ranges::any_of(packets, is_payload_id, &PlacedPacket::packet)};
  state.writer.start(state.frame->packets);
}

bool Embedder::look_ahead(ConstBytes slice) {
  State& state = *state_;
  int& seen = state.open_frame().lines_seen;
  if (!state.needs_to_see_more()) return true;
  const LineRange range = state.lines.select(slice, seen + 1);
  while (seen < range.last && state.needs_to_see_more())
    state.look_at(state.lines.read(slice, ++seen, Reach::through_sav));
  return !state.needs_to_see_more();
}

LineRange Embedder::embed_lines(Bytes slice) {
  State& state = *state_;
  State::OpenFrame& frame = state.open_frame();
  if (frame.lines_seen == 0) look_ahead(slice);
  const LineRange range = state.lines.select(slice, frame.next_line);
  const bool is_sd = has_edh(format());
  for (; frame.next_line <= range.last; ++frame.next_line) state.change_line(slice, frame.next_line, is_sd);
  return range;
}

Embedder::Result Embedder::end_frame() {
  State& state = *state_;
  State::OpenFrame& frame = state.open_frame();
  Result result = std::move(frame.result);
  result.packets_left_out = state.writer.finish();
  result.samples_left_out = frame.audio != nullptr ? frame.audio->finish() : 0;
  if (note_missing_lines(frame.next_line, state.spaces.raster(), result.faults)) mark_discontinuity();
  state.frame.reset();
  return result;
}

void Embedder::mark_discontinuity() {
  state_->crc_changes.reset();
  state_->checks.forget_previous_lines();
  state_->edh.forget();
}

}  // namespace sdi
