// bt656dec: the words of ITU-R BT.656 to 4:2:2 pictures.
//
//   gst-launch-1.0 filesrc location=bars.sdi ! sdiparse ! bt656dec ! videoconvert ! autovideosink

#include "gst/sdi/codecs/decoder_element.h"

namespace sdi::gst {
namespace {

class Bt656Dec : public DecoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt656dec",
      "GstBt656Dec",
      "BT.656 decoder",
      "Codec/Decoder/Video",
      "Takes pictures from whole frames of ITU-R BT.656 words, and checks their timing references",
      GST_RANK_SECONDARY};

  explicit Bt656Dec(GstElement* element) : DecoderElement(element) {}

  static void class_init(Class* klass) {
    DecoderElement::class_init(
        klass, on_both_interfaces(all_of(
                   {single_link_formats(Family::bt656), decodable_alone(dual_link_formats(Family::bt656))})));
  }
};

}  // namespace

bool register_bt656dec(GstPlugin* plugin) { return register_element<Bt656Dec>(plugin); }

}  // namespace sdi::gst
