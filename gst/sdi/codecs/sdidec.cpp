// sdidec: words of any mode to pictures.
//
//   gst-launch-1.0 filesrc location=dump.bin ! sdiparse ! sdidec ! videoconvert ! autovideosink

#include "gst/sdi/codecs/decoder_element.h"

namespace sdi::gst {
namespace {

class SdiDec : public DecoderElement {
 public:
  static constexpr ElementInfo kInfo{"sdidec",
                                     "GstSdiDec",
                                     "SDI decoder",
                                     "Codec/Decoder/Video",
                                     "Takes pictures from whole frames of words in any mode and mapping, and "
                                     "follows changes between SD, HD and UHD",
                                     GST_RANK_PRIMARY};

  explicit SdiDec(GstElement* element) : DecoderElement(element) {}

  static void class_init(Class* klass) {
    const std::vector<Format> pairs = dual_link_formats();
    const std::vector<Format> narrow =
        all_of({single_link_formats(Family::bt1120), single_link_formats(Family::bt656), pairs,
                decodable_alone(pairs), level_a_formats(), uhd_formats()});
    DecoderElement::class_init(klass, all_of({on_both_interfaces(narrow), wide_bus_formats()}));
  }
};

}  // namespace

bool register_sdidec(GstPlugin* plugin) { return register_element<SdiDec>(plugin); }

}  // namespace sdi::gst
