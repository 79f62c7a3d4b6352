// sdieye: the eye diagram of a serial signal, and its measurement against BT.656 Part 3 §6.1 and BT.1120
// Table 26.
//
//   gst-launch-1.0 filesrc location=scope.f32 ! application/x-sdi-waveform,format=F32LE,sample-rate=20e9
//       ! sdieye location=eye.json ! videoconvert ! pngenc ! multifilesink location=eye.png

#include <fmt/core.h>

#include "gst/glue/measurements.h"
#include "gst/glue/properties.h"
#include "gst/sdi/electrical/signal_element.h"
#include "gst/sdi/electrical/waveform_caps.h"
#include "sdi/draw/eye_picture.h"
#include "sdi/electrical/eye_analyser.h"

namespace sdi::gst {
namespace {

class SdiEye : public SignalElement {
 public:
  static constexpr ElementInfo kInfo{"sdieye", "GstSdiEye", "SDI eye diagram",
                                     "Filter/Analyzer/Visualization",
                                     "Draws the eye of a serial waveform, and measures its levels, edges and "
                                     "jitter against the limits of BT.656, BT.1120 or SMPTE"};

  using SignalElement::SignalElement;

  static void class_init(Class* klass) {
    using electrical::Authority;
    using electrical::Medium;
    using electrical::SdJitterFilter;
    SignalElement::class_init(klass, sampled_caps(), picture_caps());
    const Properties properties(klass, &SdiEye::settings_);
    properties.add(&Settings::location, {"location", "Report location",
                                         "A file for the measurements as JSON, renewed with each picture",
                                         GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &Settings::medium, {"medium", "Medium", "Which limits apply"},
        enum_type("GstSdiMedium", {{Medium::coaxial, "coaxial", "Coaxial cable"},
                                   {Medium::optical, "optical", "Optical fibre: edges and jitter only"}}));
    properties.add(
        &Settings::limits,
        {"limits", "Limits", "Whose limits apply in SD; at 3G, 6G and 12G they are always SMPTE's"},
        enum_type("GstSdiLimits",
                  {{Authority::itu, "itu", "BT.656: edges from 750 ps"},
                   {Authority::smpte, "smpte", "ST 259: edges from 400 ps, and 10% of overshoot"}}));
    properties.add(
        &Settings::sd_filter,
        {"sd-alignment-filter", "SD alignment filter", "Where the band of alignment jitter starts in SD"},
        enum_type("GstSdiSdJitterFilter", {{SdJitterFilter::bt656, "bt656", "At 100 kHz"},
                                           {SdJitterFilter::bt799, "bt799", "At 1 kHz"}}));
    properties.add(&Settings::full_scale,
                   {"full-scale", "Full scale", "Integer samples span from minus to plus this many volts"},
                   1e-6, 1e3);
    add_structure_property(klass,
                           {"stats", "Statistics", "The last measurements, as they were posted on the bus"},
                           &SdiEye::stats);
  }

 private:
  static constexpr int kPicturesASecond = 25;

  struct Settings {
    std::string location;
    electrical::Medium medium = electrical::Medium::coaxial;
    electrical::SdJitterFilter sd_filter = electrical::SdJitterFilter::bt656;
    electrical::Authority limits = electrical::Authority::itu;
    double full_scale = 1;
  };

  struct Report {
    std::vector<Measurement> measurements;
    Facts facts;
  };

  struct State {
    double sample_rate;
    electrical::SampleReader reader;
    electrical::EyeAnalyser analyser;
    bool is_live;
    double samples = 0;
    double samples_shown = 0;
    double pictures = 0;
  };

  static Caps picture_caps() {
    return parse_caps(
        fmt::format("video/x-raw, format=BGRx, width={}, height={}, framerate={}/1, pixel-aspect-ratio=1/1",
                    electrical::kEyePictureWidth, electrical::kEyePictureHeight, kPicturesASecond));
  }

  Caps start(const GstCaps* input) override {
    const Settings settings = settings_.get();
    const double rate = sample_rate_of(input);
    state_ = State{rate, sample_reader_for(input, settings.full_scale),
                   electrical::EyeAnalyser({rate, settings.medium, settings.sd_filter, settings.limits}),
                   is_upstream_live(sink_pad())};
    return picture_caps();
  }

  void process(ConstBytes input) override {
    const electrical::Samples samples = state_->reader.read(input);
    state_->analyser.analyse(samples);
    state_->samples += static_cast<double>(samples.size());
    if (state_->samples / state_->sample_rate * kPicturesASecond >= state_->pictures + 1) show();
    if (!state_->is_live && state_->samples > kLongestClockSearch && !state_->analyser.has_clock())
      finish_stream();
  }

  void finish_stretch() override {
    state_->analyser.finish();
    if (state_->samples > state_->samples_shown) show();
  }

  void finish_stream() override {
    if (!report_.get().measurements.empty()) return;
    throw Error(state_ ? state_->analyser.diagnosis() : "No SDI signal was found: the input is empty.");
  }

  void reset() override {
    state_.reset();
    report_.set({});
  }

  GstClockTime latency() const override { return GST_SECOND / kPicturesASecond; }
  Caps assumed_caps() const override { ask_for_waveform_caps(); }

  void show() {
    const double number = state_->pictures++;
    if (!state_->analyser.has_clock()) return;
    state_->samples_shown = state_->samples;
    const Report report{state_->analyser.measurements(), state_->analyser.facts()};
    report_.set(report);
    publish(*this, report.measurements, report.facts, settings_.get().location);

    constexpr std::ptrdiff_t kStride = 4 * electrical::kEyePictureWidth;
    Buffer picture = acquire(kStride * electrical::kEyePictureHeight);
    {
      const MappedBuffer pixels(picture.get(), GST_MAP_WRITE);
      Canvas canvas(pixels.bytes().data(), electrical::kEyePictureWidth, electrical::kEyePictureHeight,
                    kStride);
      draw_eye(canvas, state_->analyser.diagram(), report.measurements);
    }
    push(std::move(picture), number / kPicturesASecond, (number + 1) / kPicturesASecond);
  }

  Structure stats() const {
    const Report report = report_.get();
    return structure_of(kInfo.name, report.measurements, report.facts);
  }

  Guarded<Settings> settings_;
  Guarded<Report> report_;
  std::optional<State> state_;
};

}  // namespace

bool register_sdieye(GstPlugin* plugin) { return register_element<SdiEye>(plugin); }

}  // namespace sdi::gst
