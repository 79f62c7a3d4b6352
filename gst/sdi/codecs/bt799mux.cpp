// bt799mux: 4:4:4 pictures and a key to the two links of ITU-R BT.799.
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! video/x-raw,format=GBRA_10LE ! bt799mux
//       ! filesink location=both.sdi

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {
namespace {

class Bt799Mux : public EncoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt799mux", "GstBt799Mux", "BT.799 multiplexer", "Codec/Encoder/Video",
      "Puts 625-line and 525-line RGB or 4:4:4 Y'CbCr pictures, with a key from "
      "alpha or from the key pad, onto the two links of ITU-R BT.799"};

  explicit Bt799Mux(GstElement* element) : EncoderElement(element, formats()) {}

  static void class_init(Class* klass) { EncoderElement::class_init(klass, formats()); }

 private:
  static std::vector<Format> formats() { return dual_link_formats(Family::bt656); }
};

}  // namespace

bool register_bt799mux(GstPlugin* plugin) { return register_element<Bt799Mux>(plugin); }

}  // namespace sdi::gst
