// bt1120sdi: pictures to the words of ITU-R BT.1120's serial interface.
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt1120sdi mode=1080i50 ! sdiscramble
//       ! filesink location=wire.bin

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {
namespace {

class Bt1120Sdi : public EncoderElement {
 public:
  static constexpr ElementInfo kInfo{"bt1120sdi", "GstBt1120Sdi", "BT.1120 serial encoder",
                                     "Codec/Encoder/Video",
                                     "Puts HD pictures into the word stream of ITU-R BT.1120's serial "
                                     "interface, with line numbers and CRCs: 4:2:2 on one link, and RGB, "
                                     "4:4:4, 12 bits or a key on two or as 3G level A"};

  explicit Bt1120Sdi(GstElement* element) : EncoderElement(element, formats()) {}

  static void class_init(Class* klass) { EncoderElement::class_init(klass, formats()); }

 private:
  static std::vector<Format> formats() {
    return all_of(
        {single_link_formats(Family::bt1120), dual_link_formats(Family::bt1120), level_a_formats()});
  }
};

}  // namespace

bool register_bt1120sdi(GstPlugin* plugin) { return register_element<Bt1120Sdi>(plugin); }

}  // namespace sdi::gst
