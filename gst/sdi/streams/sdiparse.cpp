// sdiparse: words in any packing or capture file, cut anywhere, to whole frames.
//
//   gst-launch-1.0 filesrc location=dump.bin ! sdiparse ! video/x-sdi,packing=v210
//       ! filesink location=dump.v210

#include "gst/sdi/common/capture_element.h"
#include "sdi/pins/wiring.h"

namespace sdi::gst {
namespace {

class SdiParse : public CaptureElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdiparse",
      "GstSdiParse",
      "SDI word parser",
      "Codec/Parser/Video",
      "Finds the packing and mode of BT.656, BT.799 or BT.1120 words, repairs them, and gives whole frames "
      "in the packing that downstream asks for",
      GST_RANK_PRIMARY + 1};

  using CaptureElement::CaptureElement;

  static void class_init(Class* klass) {
    ReceiverElement::class_init(klass, with_capture_caps("video/x-sdi"));
    const Properties properties(klass, &SdiParse::settings_);
    properties.add(
        &Settings::lane_order,
        {"lane-order", "Lane order", "Which word of each clock comes first in a capture of a two-lane bus"},
        enum_type("GstSdiLaneOrder",
                  {{LaneOrder::automatic, "auto", "Tell by the blanking levels"},
                   {LaneOrder::chroma_first, "cy", "Colour difference first, as in BT.1120"},
                   {LaneOrder::luma_first, "yc", "Luma first"}}));
    properties.add(&Settings::swap_pins, kSwapPinsProperty);
    properties.add(&Settings::repair, kRepairProperty);
  }

 private:
  struct Settings {
    LaneOrder lane_order = LaneOrder::automatic;
    std::string swap_pins;
    std::string repair;
  };

  std::string repair() const override { return settings_.get().repair; }

  void configure(ReceiverOptions& options) const override {
    options.input = InputKind::words;
    options.lane_order = settings_.get().lane_order;
    options.rewiring = PinSwaps::parse(settings_.get().swap_pins).undoing_table();
  }

  std::string general_advice() const override {
    return "It has no lines and frames in any packing. If it holds wire bits, use sdidescramble. If its pins "
           "or timing references may be wrong, ask sdi-probe.";
  }

  Guarded<Settings> settings_;
};

}  // namespace

bool register_sdiparse(GstPlugin* plugin) { return register_element<SdiParse>(plugin); }

}  // namespace sdi::gst
