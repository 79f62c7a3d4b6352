// bt1120dec: the words of ITU-R BT.1120 to pictures.
//
//   gst-launch-1.0 filesrc location=wire.bin ! sdidescramble ! bt1120dec ! videoconvert ! autovideosink

#include "gst/sdi/codecs/decoder_element.h"

namespace sdi::gst {
namespace {

class Bt1120Dec : public DecoderElement {
 public:
  static constexpr ElementInfo kInfo{"bt1120dec",
                                     "GstBt1120Dec",
                                     "BT.1120 decoder",
                                     "Codec/Decoder/Video",
                                     "Takes pictures from whole frames of ITU-R BT.1120 words, serial or "
                                     "parallel, on one link or two, and checks "
                                     "their timing references, line numbers, CRCs and parity",
                                     GST_RANK_SECONDARY};

  explicit Bt1120Dec(GstElement* element) : DecoderElement(element) {}

  static void class_init(Class* klass) {
    const std::vector<Format> pairs = dual_link_formats(Family::bt1120);
    const std::vector<Format> narrow =
        all_of({single_link_formats(Family::bt1120), pairs, decodable_alone(pairs), level_a_formats()});
    DecoderElement::class_init(klass, all_of({on_both_interfaces(narrow), wide_bus_formats()}));
  }
};

}  // namespace

bool register_bt1120dec(GstPlugin* plugin) { return register_element<Bt1120Dec>(plugin); }

}  // namespace sdi::gst
