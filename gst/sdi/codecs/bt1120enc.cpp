// bt1120enc: pictures to the words of ITU-R BT.1120's parallel interface (Part 2 §3).
//
//   gst-launch-1.0 videotestsrc num-buffers=25 ! bt1120enc mode=720p50 ! filesink location=bus.sdi

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {
namespace {

class Bt1120Enc : public EncoderElement {
 public:
  static constexpr ElementInfo kInfo{
      "bt1120enc", "GstBt1120Enc", "BT.1120 parallel encoder", "Codec/Encoder/Video",
      "Puts HD pictures onto ITU-R BT.1120's parallel bus, without line numbers or "
      "CRCs: 20 bits wide for 4:2:2, and 30 for RGB or for 4:2:2 with a key"};

  explicit Bt1120Enc(GstElement* element) : EncoderElement(element, formats()) {}

  static void class_init(Class* klass) { EncoderElement::class_init(klass, formats()); }

 private:
  static std::vector<Format> formats() {
    std::vector<Format> narrow_bus = single_link_formats(Family::bt1120);
    for (Format& format : narrow_bus) format.interface = Interface::parallel;
    return all_of({narrow_bus, wide_bus_formats()});
  }
};

}  // namespace

bool register_bt1120enc(GstPlugin* plugin) { return register_element<Bt1120Enc>(plugin); }

}  // namespace sdi::gst
