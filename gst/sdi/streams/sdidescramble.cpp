// sdidescramble: the bits on a serial cable to whole frames of words (BT.656 Part 3, BT.1120 Part 2 §4.2).
//
//   gst-launch-1.0 filesrc location=wire.bin ! sdidescramble ! bt1120dec ! videoconvert ! autovideosink

#include "gst/sdi/common/receiver_element.h"
#include "sdi/capture/foreign_input.h"

namespace sdi::gst {
namespace {

class SdiDescramble : public ReceiverElement {
 public:
  static constexpr ElementInfo kInfo{"sdidescramble",
                                     "GstSdiDescramble",
                                     "SDI descrambler",
                                     "Codec/Parser/Video",
                                     "Locks to scrambled NRZI bits at any bit offset and in either polarity, "
                                     "and gives whole frames of words",
                                     GST_RANK_PRIMARY};

  using ReceiverElement::ReceiverElement;

  static void class_init(Class* klass) {
    ReceiverElement::class_init(klass, parse_caps("video/x-sdi-serial"));
  }

 private:
  void configure(ReceiverOptions& options) const override { options.input = InputKind::wire_bits; }

  std::string no_signal_advice(ConstBytes opening) const override {
    return advice_on_foreign_input(opening).value_or(
        "It has no timing references when descrambled. If it holds words and not wire bits, use sdiparse.");
  }
};

}  // namespace

bool register_sdidescramble(GstPlugin* plugin) { return register_element<SdiDescramble>(plugin); }

}  // namespace sdi::gst
