// sdicable: a coaxial cable, and the interference that a receiver must bear (BT.656 Part 3 §6.2, BT.1120 Part
// 2 §4.3.2 and §4.3.3).
//
//   gst-launch-1.0 videotestsrc ! bt656enc ! sdiscramble ! sdidriver ! sdicable loss=40 ! sdireceiver
//       ! fakesink

#include "gst/glue/properties.h"
#include "gst/sdi/electrical/signal_element.h"
#include "gst/sdi/electrical/waveform_caps.h"
#include "sdi/electrical/cable.h"
#include "sdi/electrical/signal_limits.h"

namespace sdi::gst {
namespace {

class SdiCable : public SignalElement {
 public:
  static constexpr ElementInfo kInfo{"sdicable", "GstSdiCable", "SDI cable", "Filter/Effect",
                                     "Passes volts through a cable whose loss in dB grows with the root of "
                                     "frequency, and adds AC coupling, noise and interference"};

  explicit SdiCable(GstElement* element) : SignalElement(element) {
    GST_PAD_SET_PROXY_CAPS(sink_pad());
    GST_PAD_SET_PROXY_CAPS(source_pad());
  }

  static void class_init(Class* klass) {
    SignalElement::class_init(klass, volts_caps(), volts_caps());
    const Properties properties(klass, &SdiCable::settings_);
    properties.add(&Settings::loss, {"loss", "Loss", "In dB, at loss-frequency"}, 0, 100);
    properties.add(&Settings::frequency,
                   {"loss-frequency", "Loss frequency",
                    "In Hz; 0 gives 270 MHz in SD and half the bit rate in HD, by the bit-rate in the caps"},
                   0, 1e11);
    properties.add(&Settings::coupling_time,
                   {"coupling-time", "Coupling time",
                    "The time constant of AC coupling in seconds, such as 75e-6 for 1 uF; 0 couples DC"},
                   0, 1e3);
    properties.add(&Settings::noise, {"noise", "Noise", "Gaussian and white, in volts rms"}, 0, 10);
    properties.add(&Settings::dc, {"dc", "DC", "A steady voltage that is added, in volts"}, -100, 100);
    properties.add(&Settings::interference,
                   {"interference", "Interference", "A sine that is added, in volts peak to peak"}, 0, 100);
    properties.add(&Settings::interference_frequency,
                   {"interference-frequency", "Interference frequency", "In Hz"}, 0, 1e11);
    properties.add(&Settings::seed, {"seed", "Seed", "The same seed gives the same noise"}, 0, G_MAXINT);
  }

 private:
  using Settings = electrical::CableSettings;

  struct State {
    double sample_rate;
    electrical::SampleReader reader;
    electrical::Cable cable;
    double samples = 0;
  };

  Caps start(const GstCaps* input) override {
    Settings settings = settings_.get();
    settings.sample_rate = sample_rate_of(input);
    if (settings.frequency == 0 && settings.loss > 0) {
      const std::optional<double> bit_rate = number_field(input, "bit-rate");
      if (!bit_rate) {
        throw NegotiationError(
            "The caps give no bit-rate, so the loss has no frequency. Set loss-frequency: 270e6 for SD, or "
            "742.5e6 for HD.");
      }
      settings.frequency = electrical::cable_loss_frequency(*bit_rate);
    }
    state_ = State{settings.sample_rate, sample_reader_for(input), electrical::Cable(settings)};
    return Caps(gst_caps_copy(input));
  }

  void process(ConstBytes input) override {
    const electrical::Samples volts = state_->cable.carry(state_->reader.read(input));
    const double start = state_->samples / state_->sample_rate;
    state_->samples += static_cast<double>(volts.size());
    push(bytes_of_volts(volts), start, state_->samples / state_->sample_rate);
  }

  void reset() override { state_.reset(); }
  GstClockTime latency() const override { return 0; }
  Caps assumed_caps() const override { ask_for_waveform_caps(); }

  Guarded<Settings> settings_;
  std::optional<State> state_;
};

}  // namespace

bool register_sdicable(GstPlugin* plugin) { return register_element<SdiCable>(plugin); }

}  // namespace sdi::gst
