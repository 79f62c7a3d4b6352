#include "sdi/codec/decoder.h"

#include "sdi/anc/payload_id.h"
#include "sdi/codec/checks.h"
#include "sdi/picture/mapping.h"
#include "sdi/words/frame_lines.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Decoder::State {
  explicit State(const Format& stream)
      : format(stream), blanking(stream), lines(stream), checks(stream, PacketReader::Search::quick) {}

  /// The frame's own, or failing that the last one's: damage must not change the colours.
  const PayloadId& payload_id(ConstBytes frame) {
    lines.check_size(frame);
    const Raster raster = format.raster();
    for (const int switching : raster.switching_lines) {
      if (switching == 0) continue;
      const ConstLine line = lines.read(frame, switching + 3, FrameLines::Reach::through_sav);
      for (int link = 0; link < line.links; ++link) {
        if (const std::optional<PayloadId> id = find_payload_id(line.hanc(link), line.layout->lanes))
          return last_id = *id;
      }
    }
    return last_id;
  }

  PayloadId last_id;
  Format format;
  Blanking blanking;
  FrameLines lines;
  LineChecks checks;
};

Decoder::Decoder(const Format& format) {
  format.validate();
  state_ = std::make_unique<State>(format);
}

Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

const Format& Decoder::format() const { return state_->format; }

std::optional<bool> Decoder::is_widescreen(ConstBytes frame) {
  return state_->payload_id(frame).is_widescreen();
}

Colour Decoder::colour(ConstBytes frame) {
  return format().colour ? *format().colour : state_->payload_id(frame).colour().value_or(Colour{});
}

DecodedFrame Decoder::decode(ConstBytes frame, const Picture& picture, const PictureExtras& extras) {
  Format coloured = format();
  coloured.colour = colour(frame);
  const LinesToPicture rows(coloured, state_->blanking, picture, extras);
  DecodedFrame decoded;
  state_->lines.for_each_line(frame, [&](const ConstLine& line) {
    state_->checks.run(kCheckFraming | kCheckParity | kCheckPackets | kCheckEdh, line, decoded.faults);
    rows.read(line);
  });
  decoded.packets = state_->checks.take_packets();
  return decoded;
}

void Decoder::mark_discontinuity() { state_->checks.forget_previous_lines(); }

}  // namespace sdi
