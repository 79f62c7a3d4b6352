// bt2077dec: the words of 6G and 12G to 2160-line pictures (ITU-R BT.2077 Part 3).
//
//   gst-launch-1.0 filesrc location=wire.bin ! sdidescramble ! bt2077dec ! videoconvert ! autovideosink

#include "gst/sdi/codecs/decoder_element.h"

namespace sdi::gst {
namespace {

class Bt2077Dec : public DecoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt2077dec",
      "GstBt2077Dec",
      "BT.2077 decoder",
      "Codec/Decoder/Video",
      "Takes 2160-line pictures from whole frames of 6G or 12G words, and checks the timing references, line "
      "numbers and CRCs of all eight streams",
      GST_RANK_SECONDARY};

  explicit Bt2077Dec(GstElement* element) : DecoderElement(element) {}

  static void class_init(Class* klass) { DecoderElement::class_init(klass, uhd_formats()); }
};

}  // namespace

bool register_bt2077dec(GstPlugin* plugin) { return register_element<Bt2077Dec>(plugin); }

}  // namespace sdi::gst
