// j182analyze: measures waveforms against the tolerances of ITU-T J.182, and passes them on.
//
//   gst-launch-1.0 filesrc location=scope.wav ! wavparse ! j182analyze location=report.json ! fakesink

#include "gst/glue/measurements.h"
#include "gst/j182/wave_element.h"
#include "sdi/j182/measure/analyzer.h"

namespace sdi::gst {
namespace {

class J182Analyze : public WaveElement {
 public:
  static constexpr ElementInfo kInfo{"j182analyze", "GstJ182Analyze", "J.182 waveform analyser",
                                     "Filter/Analyzer/Video",
                                     "Measures the levels and timing of Y', P'B and P'R waveforms, and "
                                     "reports each with its limits, clause and verdict"};

  explicit J182Analyze(GstElement* element) : WaveElement(element) { make_transparent(); }

  static void class_init(Class* klass) {
    WaveElement::class_init(klass, sink_caps());
    const Properties properties(klass, &J182Analyze::settings_);
    properties.add(
        &Settings::levels,
        {"levels", "Levels", "The appendix whose limits apply at 480 lines; every other system has one set"},
        levels_type());
    properties.add(&Settings::location, {"location", "Location", "A file that each report replaces, as JSON",
                                         GST_PARAM_MUTABLE_PLAYING});
    properties.add(&Settings::interval,
                   {"interval", "Interval", "The frames between reports; there is also one at the end",
                    GST_PARAM_MUTABLE_PLAYING},
                   1, 300);
  }

 private:
  struct Settings {
    j182::Levels levels = j182::Levels::appendix_ii;
    std::string location;
    int interval = 30;
  };

  // The report goes on through breaks in the waveform, so that a failure before one is not forgotten.
  void open_wave(const j182::WaveFormat& format) override { tracker_.emplace(format, *analyzer_); }

  j182::SyncStatus take_wave(ConstBytes samples) override {
    const Settings settings = settings_.get();
    analyzer_->levels = settings.levels;
    analyzer_->frames_per_report = settings.interval;
    tracker_->push(samples);
    return tracker_->status();
  }

  j182::SyncStatus finish_wave() override {
    tracker_->finish();
    analyzer_->finish();
    return tracker_->status();
  }

  void drop_wave() override { tracker_.reset(); }

  void end() override {
    WaveElement::end();
    analyzer_ = new_analyzer();
  }

  std::uint64_t useful_lines(const j182::SyncCounts& counts) const override { return counts.sound_lines; }

  void after_buffer(Buffer input, const j182::SyncStatus& /*status*/) override {
    output().push(std::move(input));
  }

  std::unique_ptr<j182::Analyzer> new_analyzer() {
    return std::make_unique<j182::Analyzer>([this](const j182::Report& report) {
      publish(*this, report.measurements, report.facts(), settings_.get().location);
    });
  }

  Guarded<Settings> settings_;
  std::unique_ptr<j182::Analyzer> analyzer_ = new_analyzer();
  std::optional<j182::Tracker> tracker_;
};

}  // namespace

bool register_j182analyze(GstPlugin* plugin) { return register_element<J182Analyze>(plugin); }

}  // namespace sdi::gst
