// bt2077sdi: 2160-line pictures to the words of 6G and 12G (ITU-R BT.2077 Part 3).
//
//   gst-launch-1.0 videotestsrc num-buffers=2 ! bt2077sdi mode=2160p50 ! sdiscramble
//       ! filesink location=wire.bin

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {
namespace {

class Bt2077Sdi : public EncoderElement {
 public:
  static constexpr ElementInfo kInfo{"bt2077sdi", "GstBt2077Sdi", "BT.2077 serial encoder",
                                     "Codec/Encoder/Video",
                                     "Puts 3840x2160 and 4096x2160 pictures into the four sub-images of 6G "
                                     "or 12G, which sdilinksplit can part for four cables"};

  explicit Bt2077Sdi(GstElement* element) : EncoderElement(element, uhd_formats()) {}

  static void class_init(Class* klass) { EncoderElement::class_init(klass, uhd_formats()); }
};

}  // namespace

bool register_bt2077sdi(GstPlugin* plugin) { return register_element<Bt2077Sdi>(plugin); }

}  // namespace sdi::gst
