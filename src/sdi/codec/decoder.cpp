#include "sdi/codec/decoder.h"

#include <utility>
#include "sdi/anc/payload_id.h"
#include "sdi/codec/checks.h"
#include "sdi/picture/mapping.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Decoder::State {
  explicit State(const Format& stream)
      : format(stream), blanking(stream), lines(stream), checks(stream, PacketReader::Search::quick) {}

  Format format;
  Blanking blanking;
  FrameLines lines;
  LineChecks checks;
  PayloadId id;  ///< The last that came: damage must not change the colours.

  struct OpenFrame {
    Picture picture;
    PictureExtras extras;
    Colour colour;
    LinesToPicture rows;
    int next_line = 1;
    Faults faults{};
  };
  std::optional<OpenFrame> frame;

  LinesToPicture rows_for(const Picture& picture, const PictureExtras& extras, const Colour& colour) const {
    Format coloured = format;
    coloured.colour = colour;
    return {coloured, blanking, picture, extras};
  }
};

Decoder::Decoder(const Format& format) {
  format.validate();
  state_ = std::make_unique<State>(format);
}

Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

const Format& Decoder::format() const { return state_->format; }

void Decoder::read_payload_id(ConstBytes slice, int first_line) {
  const LineRange range = state_->lines.select(slice, first_line);
  const Raster raster = format().raster();
  for (int number = range.first; number <= range.last; ++number) {
    if (!is_payload_id_line(raster, number)) continue;
    const ConstLine line = state_->lines.read(slice, number, FrameLines::Reach::through_sav);
    for (int link = 0; link < line.links; ++link) {
      if (const auto id = find_payload_id(line.hanc(link), line.layout->lanes)) return void(state_->id = *id);
    }
  }
}

std::optional<bool> Decoder::is_widescreen(ConstBytes frame) {
  state_->lines.check_size(frame);
  read_payload_id(frame);
  return is_widescreen();
}

std::optional<bool> Decoder::is_widescreen() const { return state_->id.is_widescreen(); }

Colour Decoder::colour() const { return format().colour.value_or(state_->id.colour().value_or(Colour{})); }

DecodedFrame Decoder::decode(ConstBytes frame, const Picture& picture, const PictureExtras& extras) {
  state_->lines.check_size(frame);
  read_payload_id(frame);
  begin_frame(picture, extras);
  decode_lines(frame);
  return end_frame();
}

void Decoder::begin_frame(const Picture& picture, const PictureExtras& extras) {
  if (state_->frame) {
    state_->checks.take_packets();
    mark_discontinuity();
  }
  state_->frame = {picture, extras, colour(), state_->rows_for(picture, extras, colour())};
}

LineRange Decoder::decode_lines(ConstBytes slice) {
  if (!state_->frame) throw Error("Lines came before begin_frame().");
  State::OpenFrame& frame = *state_->frame;
  read_payload_id(slice, frame.next_line);
  const Raster raster = format().raster();
  if (frame.next_line < raster.active[0].first && std::exchange(frame.colour, colour()) != colour())
    frame.rows = state_->rows_for(frame.picture, frame.extras, frame.colour);

  const LineRange range = state_->lines.select(slice, frame.next_line);
  for (; frame.next_line <= range.last; ++frame.next_line) {
    using enum FrameLines::Reach;
    const bool is_woven = frame.rows.weaves() && raster.is_active(frame.next_line);
    const ConstLine line = state_->lines.read(slice, frame.next_line, is_woven ? woven : whole_line);
    frame.rows.read(line);
    state_->checks.run(kCheckFraming | kCheckParity | kCheckPackets | kCheckEdh, line, frame.faults);
  }
  return range;
}

DecodedFrame Decoder::end_frame() {
  if (!state_->frame) throw Error("end_frame() came before begin_frame().");
  DecodedFrame decoded{std::move(state_->frame->faults), state_->checks.take_packets()};
  if (note_missing_lines(state_->frame->next_line, format().raster(), decoded.faults)) mark_discontinuity();
  state_->frame.reset();
  return decoded;
}

void Decoder::mark_discontinuity() { state_->checks.forget_previous_lines(); }

}  // namespace sdi
