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
  const Raster raster = format().raster();
  const PictureToLines picture(format(), state_->blanking, content.picture, content.extras);
  const std::optional<PayloadId> id =
      content.payload_id
          ? PayloadId::of(format(), content.is_widescreen, content.extras.key_coding == KeyCoding::data)
          : std::nullopt;

  state_->packets.start(content.packets);
  if (!content.edh) state_->edh.forget();
  state_->framer.write_frame(frame, [&](const Line& line) {
    picture.write(line);
    if (id && is_payload_id_line(raster, line.number)) write_payload_ids(*id, line);
    state_->packets.write(line);
    if (content.edh) state_->edh.write(line);
  });
  return state_->packets.finish();
}

}  // namespace sdi
