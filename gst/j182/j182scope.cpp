// j182scope: a waveform monitor for the Y', P'B and P'R of ITU-T J.182.
//
//   gst-launch-1.0 videotestsrc ! j182sync ! j182scope trigger=vertical ! videoconvert ! autovideosink

#include <fmt/core.h>

#include "gst/j182/wave_to_pictures.h"
#include "sdi/draw/scope.h"

namespace sdi::gst {
namespace {

class J182Scope : public WaveToPictures {
 public:
  static constexpr ElementInfo kInfo{"j182scope", "GstJ182Scope", "J.182 waveform monitor",
                                     "Visualization/Video",
                                     "Draws Y', P'B and P'R in parade on a graticule in mV and µs, triggered "
                                     "on a line or on the vertical interval"};

  explicit J182Scope(GstElement* element) : WaveToPictures(element) {}

  static void class_init(Class* klass) {
    using j182::ScopeOptions;
    using j182::Trigger;
    WaveElement::class_init(klass, parse_caps(caps_text("[24000/1001, 61/1]")));
    const Properties properties(klass, &J182Scope::settings_);
    properties.add(
        &ScopeOptions::trigger, {"trigger", "Trigger", "Where the sweep starts", GST_PARAM_MUTABLE_PLAYING},
        enum_type("GstJ182Trigger",
                  {{Trigger::line, "line", "On the line that the property 'line' gives"},
                   {Trigger::vertical, "vertical", "On the vertical interval of the first or only field"},
                   {Trigger::second_field, "second-field",
                    "On the vertical interval of the second field, if there is one"}}));
    properties.add(&ScopeOptions::line,
                   {"line", "Line", "The line that trigger=line shows", GST_PARAM_MUTABLE_PLAYING}, 1, 1125);
    properties.add(
        &ScopeOptions::span,
        {"span", "Span", "The microseconds that a sweep lasts; 0 for one line or one vertical interval",
         GST_PARAM_MUTABLE_PLAYING},
        0, 5000);
    properties.add(&ScopeOptions::clamp, {"clamp", "Clamp", "Draw the back porch of each channel at 0 mV",
                                          GST_PARAM_MUTABLE_PLAYING});
  }

 private:
  static std::string caps_text(const std::string& rate) {
    return "video/x-raw, format=BGRx, width=[240, 8192], height=[120, 8192], pixel-aspect-ratio=1/1, "
           "framerate=" +
           rate;
  }

  void open_wave(const j182::WaveFormat& format) override {
    tracker_.emplace(format, scope_.emplace([this](const j182::Sweep& sweep) { show(sweep); }));
  }

  j182::SyncStatus take_wave(ConstBytes samples) override {
    scope_->options = settings_.get();
    tracker_->push(samples);
    return tracker_->status();
  }

  j182::SyncStatus finish_wave() override {
    tracker_->finish();
    scope_->finish();
    return tracker_->status();
  }

  void drop_wave() override { tracker_.reset(); }

  void show(const j182::Sweep& sweep) {
    const j182::SyncedLine& line = sweep.first;
    const Rational rate = line.system->rate;
    const GstVideoInfo& info =
        negotiate(caps_text(fmt::format("{}/{}", rate.num, rate.den)), 960, 360).info();
    Buffer picture = new_picture();
    {
      const MappedBuffer pixels(picture.get(), GST_MAP_WRITE);
      Canvas canvas(pixels.bytes().data(), info.width, info.height, info.stride[0]);
      sweep.draw(canvas);
    }
    push_picture(std::move(picture), *line.system, line.number > 0 ? line.frame_start() : line.zero_h);
  }

  Guarded<j182::ScopeOptions> settings_;
  std::optional<j182::Scope> scope_;
  std::optional<j182::Tracker> tracker_;
};

}  // namespace

bool register_j182scope(GstPlugin* plugin) { return register_element<J182Scope>(plugin); }

}  // namespace sdi::gst
