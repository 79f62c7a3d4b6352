#include "sdi/codec/decoder.h"

#include "sdi/anc/edh.h"
#include "sdi/anc/packet_reader.h"
#include "sdi/anc/payload_id.h"
#include "sdi/picture/mapping.h"
#include "sdi/picture/parity.h"
#include "sdi/words/deframer.h"
#include "sdi/words/line_checker.h"

namespace sdi {

struct [[gnu::visibility("hidden")]] Decoder::State {
  explicit State(const Format& stream)
      : format(stream),
        blanking(stream),
        deframer(stream),
        checker(stream),
        parity(stream),
        packets(stream, PacketReader::Search::quick),
        edh(stream) {}

  Format format;
  Blanking blanking;
  Deframer deframer;
  LineChecker checker;
  ParityChecker parity;
  PacketReader packets;
  EdhChecker edh;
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
  state_->deframer.check_size(frame);
  const Raster raster = format().raster();
  for (int number = 1; number <= raster.total_lines; ++number) {
    if (!is_payload_id_line(raster, number)) continue;
    const ConstLine line = state_->deframer.line(frame, number);
    if (const auto id = find_payload_id(line.hanc(), line.layout->lanes)) return id->is_widescreen();
  }
  return std::nullopt;
}

DecodedFrame Decoder::decode(ConstBytes frame, const Picture& picture, const PictureExtras& extras) {
  const LinesToPicture rows(format(), state_->blanking, picture, extras);
  DecodedFrame decoded;
  state_->deframer.for_each_line(frame, [&](const ConstLine& line) {
    state_->checker.check(line, decoded.faults);
    state_->parity.check(line, decoded.faults);
    rows.read(line);
    state_->packets.read(line, decoded.packets, decoded.faults);
    state_->edh.check(line, decoded.faults);
  });
  return decoded;
}

void Decoder::mark_discontinuity() {
  state_->checker.forget_previous_line();
  state_->edh.forget();
}

}  // namespace sdi
