// sdireceiver: sampled volts to serial bits (BT.656 Part 3 §6.2, BT.1120 Part 2 §4.3.2).
//
//   gst-launch-1.0 filesrc location=scope.bin ! application/x-sdi-waveform,format=S8,sample-rate=5e9
//       ! sdireceiver ! sdidescramble ! bt1120dec ! videoconvert ! autovideosink

#include <fmt/core.h>

#include <bit>

#include "gst/glue/properties.h"
#include "gst/sdi/electrical/signal_element.h"
#include "gst/sdi/electrical/waveform_caps.h"
#include "sdi/electrical/line_receiver.h"

namespace sdi::gst {
namespace {

class SdiReceiver : public SignalElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdireceiver",
      "GstSdiReceiver",
      "SDI line receiver",
      "Filter/Converter/Decoder",
      "Turns sampled volts into serial bits: finds the bit rate, equalises the "
      "cable, restores DC and recovers the clock",
      GST_RANK_MARGINAL};

  using SignalElement::SignalElement;

  static void class_init(Class* klass) {
    SignalElement::class_init(klass, sampled_caps(), parse_caps("video/x-sdi-serial"));
    add_structure_property(klass,
                           {"stats", "Statistics",
                            "Counts of samples, bits, locks and losses of lock, with the bit rate and the "
                            "cable's loss in dB as last found"},
                           &SdiReceiver::stats);
  }

 private:
  struct Counts {
    std::uint64_t samples = 0;
    std::uint64_t invalid_samples = 0;
    std::uint64_t bits = 0;
    electrical::LineStatus line;
  };

  struct State {
    electrical::SampleReader reader;
    electrical::LineReceiver receiver;
    Counts before;  ///< When the stretch began.
    bool is_live;
  };

  Caps start(const GstCaps* input) override {
    state_ = State{sample_reader_for(input), electrical::LineReceiver(sample_rate_of(input)), counts_.get(),
                   is_upstream_live(sink_pad())};
    return parse_caps("video/x-sdi-serial");
  }

  void process(ConstBytes input) override {
    const electrical::Samples samples = state_->reader.read(input);
    counts_.update([&](Counts& counts) { counts.samples += samples.size(); });
    push_bits(state_->receiver.receive(samples));
    if (!state_->is_live && static_cast<double>(counts_.get().samples) > kLongestClockSearch) finish_stream();
  }

  void finish_stretch() override { push_bits(state_->receiver.finish()); }

  void finish_stream() override {
    if (counts_.get().line.locks > 0) return;
    throw Error(state_ ? state_->receiver.diagnosis() : "No SDI signal was found: the input is empty.");
  }

  void reset() override {
    state_.reset();
    counts_.set({});
  }

  Caps assumed_caps() const override { ask_for_waveform_caps(); }

  void push_bits(ConstBytes bits) {
    electrical::LineStatus line = state_->receiver.status();
    line.locks += state_->before.line.locks;
    line.losses += state_->before.line.losses;
    const Counts last = counts_.get();
    counts_.set({last.samples, state_->before.invalid_samples + state_->reader.invalid_samples(),
                 last.bits + 8 * bits.size(), line});
    const double end = state_->receiver.seconds();
    // The 1st, 2nd, 4th, 8th loss and so on.
    if (std::bit_width(line.losses) > std::bit_width(last.line.losses))
      warn(fmt::format("The clock was lost near {:.6f} s. Losses so far: {}.", end, line.losses));
    if (!bits.empty()) push(bits, end - 8 * static_cast<double>(bits.size()) / line.bit_rate, end);
  }

  Structure stats() const {
    const Counts counts = counts_.get();
    return Structure(gst_structure_new(
        "application/x-sdi-stats", "samples", G_TYPE_UINT64, counts.samples, "invalid-samples", G_TYPE_UINT64,
        counts.invalid_samples, "bits", G_TYPE_UINT64, counts.bits, "locks", G_TYPE_UINT64, counts.line.locks,
        "lock-losses", G_TYPE_UINT64, counts.line.losses, "locked", G_TYPE_BOOLEAN,
        gboolean{counts.line.is_locked}, "bit-rate", G_TYPE_DOUBLE, counts.line.bit_rate, "cable-loss",
        G_TYPE_DOUBLE, counts.line.cable_loss, nullptr));
  }

  Guarded<Counts> counts_;
  std::optional<State> state_;
};

}  // namespace

bool register_sdireceiver(GstPlugin* plugin) { return register_element<SdiReceiver>(plugin); }

}  // namespace sdi::gst
