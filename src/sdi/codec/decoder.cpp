#include "sdi/codec/decoder.h"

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
  state_->lines.check_size(frame);
  const Raster raster = format().raster();
  for (int number = 1; number <= raster.total_lines; ++number) {
    if (!is_payload_id_line(raster, number)) continue;
    const ConstLine line = state_->lines.read(frame, number);
    if (const auto id = find_payload_id(line.hanc(), line.layout->lanes)) return id->is_widescreen();
  }
  return std::nullopt;
}

DecodedFrame Decoder::decode(ConstBytes frame, const Picture& picture, const PictureExtras& extras) {
  const LinesToPicture rows(format(), state_->blanking, picture, extras);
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
