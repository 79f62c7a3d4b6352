#include "sdi/codec/encoder.h"

#include "sdi/anc/edh.h"
#include "sdi/anc/packet_writer.h"
#include "sdi/anc/payload_id.h"
#include "sdi/picture/mapping.h"
#include "sdi/words/framer.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Encoder::State {
  explicit State(const Format& stream)
      : format(stream), blanking(stream), framer(stream), packets(stream), edh(stream) {}

  Format format;
  Blanking blanking;
  Framer framer;
  PacketWriter packets;
  EdhWriter edh;

  // Of the open frame.
  std::optional<PictureToLines> picture;
  std::optional<PayloadId> id;
  bool has_edh = false;
  int next_line = 1;
};

Encoder::Encoder(const Format& format) {
  format.validate();
  state_ = std::make_unique<State>(format);
}

Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

const Format& Encoder::format() const { return state_->format; }

PlacedPackets Encoder::encode(const FrameContent& content, Bytes frame) {
  begin_frame(content);
  check_frame_size(format(), frame.size());
  encode_lines(frame);
  return end_frame();
}

void Encoder::begin_frame(const FrameContent& content) {
  State& state = *state_;
  state.picture.emplace(format(), state.blanking, content.picture, content.extras);
  const bool carries_data = content.extras.key_coding == KeyCoding::data;
  state.id = content.payload_id ? PayloadId::of(format(), content.is_widescreen, carries_data) : std::nullopt;
  state.packets.start(content.packets);
  state.has_edh = content.edh;
  if (!content.edh) state.edh.forget();
  state.next_line = 1;
}

LineRange Encoder::encode_lines(Bytes slice) {
  State& state = *state_;
  if (!state.picture) throw Error("Lines were asked for before begin_frame().");
  const Raster raster = format().raster();
  const LineRange lines = state.framer.write_slice(
      slice, state.next_line,
      [&](const Line& line) {
        state.picture->write(line);
        if (state.id && is_payload_id_line(raster, line.number)) write_payload_ids(*state.id, line);
        state.packets.write(line);
        if (state.has_edh) state.edh.write(line);
      },
      state.picture->weaves());
  state.next_line = lines.last + 1;
  return lines;
}

PlacedPackets Encoder::end_frame() {
  state_->picture.reset();
  return state_->packets.finish();
}

}  // namespace sdi
