// bt799demux: the two links of ITU-R BT.799 to 4:4:4 pictures and a key.
//
//   gst-launch-1.0 filesrc location=both.sdi ! sdiparse ! bt799demux ! videoconvert ! autovideosink

#include "gst/sdi/codecs/decoder_element.h"

namespace sdi::gst {
namespace {

class Bt799Demux : public DecoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt799demux",
      "GstBt799Demux",
      "BT.799 demultiplexer",
      "Codec/Decoder/Video",
      "Takes RGB or 4:4:4 Y'CbCr pictures from the two links of ITU-R BT.799, and "
      "gives their key as alpha or on the key pad",
      GST_RANK_SECONDARY};

  explicit Bt799Demux(GstElement* element) : DecoderElement(element) {}

  static void class_init(Class* klass) {
    DecoderElement::class_init(klass, on_both_interfaces(dual_link_formats(Family::bt656)));
  }
};

}  // namespace

bool register_bt799demux(GstPlugin* plugin) { return register_element<Bt799Demux>(plugin); }

}  // namespace sdi::gst
