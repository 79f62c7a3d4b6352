// sdidescramble: the bits on a serial cable to whole frames of words (BT.656 Part 3, BT.1120 Part 2 §4.2).
//
//   gst-launch-1.0 filesrc location=wire.bin ! sdidescramble ! bt1120dec ! videoconvert ! autovideosink

#include "gst/sdi/common/capture_element.h"

namespace sdi::gst {
namespace {

class SdiDescramble : public CaptureElement {
 public:
  static constexpr ElementInfo kInfo{"sdidescramble",
                                     "GstSdiDescramble",
                                     "SDI descrambler",
                                     "Codec/Parser/Video",
                                     "Locks to scrambled NRZI bits at any bit offset and in either polarity, "
                                     "and gives whole frames of words",
                                     GST_RANK_PRIMARY};

  using CaptureElement::CaptureElement;

  static void class_init(Class* klass) {
    ReceiverElement::class_init(klass, parse_caps("video/x-sdi-serial"));
  }

 private:
  void configure(ReceiverOptions& options) const override { options.input = InputKind::wire_bits; }

  std::string general_advice() const override {
    return "It has no timing references when descrambled. If it holds words and not wire bits, use sdiparse.";
  }
};

}  // namespace

bool register_sdidescramble(GstPlugin* plugin) { return register_element<SdiDescramble>(plugin); }

}  // namespace sdi::gst
