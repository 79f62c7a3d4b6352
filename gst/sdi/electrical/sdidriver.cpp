// sdidriver: serial bits to the volts of a line driver (BT.656 Part 3 §6.1, BT.1120 Part 2 §4.3.1).
//
//   gst-launch-1.0 videotestsrc num-buffers=1 ! bt656enc ! sdiscramble ! sdidriver ! filesink location=a.f32

#include "gst/glue/properties.h"
#include "gst/sdi/electrical/signal_element.h"
#include "gst/sdi/electrical/waveform_caps.h"
#include "sdi/electrical/line_driver.h"

namespace sdi::gst {
namespace {

class SdiDriver : public SignalElement {
 public:
  static constexpr ElementInfo kInfo{"sdidriver", "GstSdiDriver", "SDI line driver", "Filter/Converter",
                                     "Turns serial bits into sampled volts on a coaxial cable, within the "
                                     "limits of BT.656 and BT.1120 unless told otherwise"};

  using SignalElement::SignalElement;

  static void class_init(Class* klass) {
    SignalElement::class_init(klass, parse_caps("video/x-sdi-serial"), volts_caps());
    const Properties properties(klass, &SdiDriver::settings_);
    properties.add(&Settings::bit_rate,
                   {"bit-rate", "Bit rate", "In bits a second; 0 takes it from the caps"}, 0, 1e11);
    properties.add(&Settings::sample_rate,
                   {"sample-rate", "Sample rate",
                    "In Hz, at least three times the bit rate; 0 takes it from downstream's caps, or else "
                    "gives eight samples a bit"},
                   0, 1e13);
    properties.add(&Settings::amplitude, {"amplitude", "Amplitude", "In volts, peak to peak"}, 0, 10);
    properties.add(&Settings::offset, {"offset", "Offset", "The middle of the swing, in volts"}, -10, 10);
    properties.add(&Settings::rise_time,
                   {"rise-time", "Rise time", "From 20% to 80%, in seconds; 0 gives 0.3 of a bit"}, 0, 1e-3);
    properties.add(&Settings::fall_time,
                   {"fall-time", "Fall time", "From 80% to 20%, in seconds; 0 gives 0.3 of a bit"}, 0, 1e-3);
    properties.add(&Settings::overshoot, {"overshoot", "Overshoot", "In per cent of the amplitude"}, 0, 50);
    properties.add(&Settings::jitter, {"jitter", "Sinusoidal jitter", "In unit intervals, peak to peak"}, 0,
                   100);
    properties.add(&Settings::jitter_frequency,
                   {"jitter-frequency", "Jitter frequency", "Of the sinusoidal jitter, in Hz"}, 0, 1e10);
    properties.add(&Settings::random_jitter,
                   {"random-jitter", "Random jitter", "Gaussian and white, in unit intervals rms"}, 0, 1);
    properties.add(&Settings::seed, {"seed", "Seed", "The same seed gives the same random jitter"}, 0,
                   G_MAXINT);
  }

 private:
  using Settings = electrical::DriverSettings;

  struct State {
    Settings settings;
    electrical::LineDriver driver{settings};
    double samples = 0;
  };

  Caps start(const GstCaps* input) override {
    constexpr double kUsualSamplesPerBit = 8;
    Settings settings = settings_.get();
    if (settings.bit_rate == 0) settings.bit_rate = number_field(input, "bit-rate").value_or(0);
    if (settings.bit_rate == 0)
      throw NegotiationError(
          "The caps give no bit rate. Set the bit-rate property, such as to 270e6 or 1.485e9.");
    const Caps wanted(gst_pad_peer_query_caps(source_pad(), nullptr));
    const std::optional<double> wanted_rate = number_field(wanted.get(), "sample-rate");
    if (settings.sample_rate == 0)
      settings.sample_rate = wanted_rate.value_or(kUsualSamplesPerBit * settings.bit_rate);
    state_ = State{settings};

    Caps output = volts_caps();
    gst_caps_set_simple(output.get(), "sample-rate", G_TYPE_DOUBLE, settings.sample_rate, "bit-rate",
                        G_TYPE_DOUBLE, settings.bit_rate, nullptr);
    if (wanted_rate == settings.sample_rate) {
      // A caps filter that gives the rate as an integer takes no double.
      gst_caps_set_value(output.get(), "sample-rate",
                         gst_structure_get_value(gst_caps_get_structure(wanted.get(), 0), "sample-rate"));
    }
    return output;
  }

  std::size_t piece_bytes() const override {
    constexpr double kSamples = 1 << 16;
    return static_cast<std::size_t>(kSamples / 8 * state_->settings.bit_rate / state_->settings.sample_rate);
  }

  void process(ConstBytes input) override { push_volts(state_->driver.drive(input)); }
  void finish_stretch() override { push_volts(state_->driver.finish()); }
  void reset() override { state_.reset(); }

  Caps assumed_caps() const override { return parse_caps("video/x-sdi-serial"); }

  void push_volts(electrical::Samples volts) {
    const double start = state_->samples / state_->settings.sample_rate;
    state_->samples += static_cast<double>(volts.size());
    push(bytes_of_volts(volts), start, state_->samples / state_->settings.sample_rate);
  }

  Guarded<Settings> settings_;
  std::optional<State> state_;
};

}  // namespace

bool register_sdidriver(GstPlugin* plugin) { return register_element<SdiDriver>(plugin); }

}  // namespace sdi::gst
