// bt656enc: 4:2:2 pictures to the words of ITU-R BT.656.
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt656enc mode=625i50 ! filesink location=bars.sdi

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {
namespace {

class Bt656Enc : public EncoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt656enc", "GstBt656Enc", "BT.656 encoder", "Codec/Encoder/Video",
      "Puts 625-line and 525-line pictures into the 10-bit or 8-bit word stream of ITU-R BT.656"};

  explicit Bt656Enc(GstElement* element) : EncoderElement(element, formats()) {}

  static void class_init(Class* klass) { EncoderElement::class_init(klass, formats()); }

 private:
  static std::vector<Format> formats() { return single_link_formats(Family::bt656); }
};

}  // namespace

bool register_bt656enc(GstPlugin* plugin) { return register_element<Bt656Enc>(plugin); }

}  // namespace sdi::gst
