// j182dec: the Y', P'B and P'R waveforms of ITU-T J.182 to pictures.
//
//   gst-launch-1.0 filesrc location=scope.wav ! wavparse ! j182dec ! videoconvert ! autovideosink

#include <fmt/core.h>

#include <set>
#include <utility>

#include "gst/glue/signal_status.h"
#include "gst/j182/wave_to_pictures.h"
#include "sdi/j182/decoder.h"
#include "sdi/j182/identification.h"

namespace sdi::gst {
namespace {

class J182Dec : public WaveToPictures, private j182::PictureSink {
 public:
  static constexpr ElementInfo kInfo{"j182dec", "GstJ182Dec", "J.182 waveform decoder", "Codec/Decoder/Video",
                                     "Finds the system of sampled Y', P'B and P'R waveforms, locks to their "
                                     "sync and turns them into pictures"};

  explicit J182Dec(GstElement* element) : WaveToPictures(element) {}

  static void class_init(Class* klass) {
    std::string caps;
    for (const j182::System& system : j182::systems()) {
      for (const int width : widths_of(system)) caps += caps_text(system, width) + ";";
    }
    WaveElement::class_init(klass, parse_caps(caps));
    const Properties properties(klass, &J182Dec::settings_);
    properties.add(&Settings::levels, kLevelsProperty, levels_type());
    properties.add(&Settings::auto_gain,
                   {"auto-gain", "Automatic gain",
                    "Take the gain from the amplitude of the sync; otherwise take the volts as they are",
                    GST_PARAM_MUTABLE_PLAYING});
    properties.add(&Settings::vertical_offset,
                   {"vertical-offset", "Vertical offset",
                    "How many lines later than usual the picture lies: 2 for 480p on lines 45 to 524",
                    GST_PARAM_MUTABLE_PLAYING},
                   -16, 16);
    properties.add(&Settings::line3_voltage,
                   {"line3-voltage", "Identification line 3",
                    "The volts on the D connector's line 3, which give the aspect ratio in SD (Table "
                    "IV.6); -1 takes it from ID-1 or WSS",
                    GST_PARAM_MUTABLE_PLAYING},
                   -1, 24);
    SignalStatus::add_property(klass, &J182Dec::signal_);
  }

 private:
  struct Settings {
    j182::Levels levels = j182::Levels::appendix_ii;
    bool auto_gain = true;
    int vertical_offset = 0;
    double line3_voltage = -1;
  };

  static std::string caps_text(const j182::System& system, int width) {
    // Only the 525-line raster has lines for its rows in either field order.
    const char* const orders =
        system.has_525_lines() ? "{top-field-first, bottom-field-first}" : "top-field-first";
    return fmt::format("{}, colorimetry={}, interlace-mode={}{}",
                       picture_caps_text(system, width, "{Y444_10LE, Y444, v210, I422_10LE, UYVY}"),
                       system.is_hd() ? "bt709" : "bt601",
                       system.is_interlaced() ? "interleaved, field-order=" : "progressive",
                       system.is_interlaced() ? orders : "");
  }

  void open_wave(const j182::WaveFormat& format) override {
    decoder_.emplace(format, static_cast<j182::PictureSink&>(*this));
  }

  j182::SyncStatus take_wave(ConstBytes samples) override {
    apply_settings();
    decoder_->push(samples);
    return decoder_->status();
  }

  j182::SyncStatus finish_wave() override {
    decoder_->finish();
    return decoder_->status();
  }

  void drop_wave() override {
    decoder_.reset();
    mapping_.reset();
    picture_.reset();
  }

  void change_lock(const j182::System* system) override {
    system != nullptr ? signal_.set_locked(system->name) : signal_.set_lost();
  }

  void apply_settings() {
    const Settings settings = settings_.get();
    decoder_->set_options({settings.levels, settings.auto_gain, settings.vertical_offset});
    if (std::exchange(line3_voltage_, settings.line3_voltage) != settings.line3_voltage &&
        line3_voltage_ > -1 && !j182::identify_aspect(line3_voltage_)) {
      warn(fmt::format(
          "{} V on identification line 3 means nothing: Table IV.6 has 0 V, 1.4 to 2.4 V and 3.5 to 5 V.",
          line3_voltage_));
    }
  }

  std::uint64_t useful_lines(const j182::SyncCounts& counts) const override { return counts.numbered_lines; }
  std::vector<Counter> own_counters() const override {
    return {{"frames", &Counts::frames},
            {"damaged-frames", &Counts::damaged_frames},
            {"missing-lines", &Counts::missing_lines}};
  }

  void take_gap(GstClockTime start, GstClockTime end) override {
    WaveToPictures::take_gap(start, end);
    signal_.set_lost();
  }

  void end() override {
    WaveToPictures::end();
    signal_.reset();
    told_oddities_.clear();
  }

  void tell_of_oddities() {
    std::string news;
    for (const std::string& sentence : decoder_->status().oddities) {
      if (told_oddities_.insert(sentence).second) news += " " + sentence;
    }
    if (!news.empty()) warn("The signal is decoded, but its sync is not standard." + news);
  }

  /// The value of pixel-aspect-ratio in caps. Unless line3-voltage gives the aspect ratio, it is a list, so
  /// that downstream may choose another.
  static std::string pixel_shapes(const j182::System& system, std::optional<j182::Aspect> aspect,
                                  bool is_given) {
    if (system.is_hd()) return "1/1";
    // For 4:3 and 16:9 over the 704 samples in the middle, and then over all 720.
    std::array<Rational, 4> shapes{{{12, 11}, {16, 11}, {16, 15}, {64, 45}}};
    if (system.has_525_lines()) shapes = {{{10, 11}, {40, 33}, {8, 9}, {32, 27}}};
    const auto text = [&](std::size_t place) {
      const Rational shape = shapes.at(place ^ (aspect == j182::Aspect::sixteen_by_nine ? 1 : 0));
      return fmt::format("{}/{}", shape.num, shape.den * (system.is_single_field() ? 2 : 1));
    };
    return is_given ? text(0) : fmt::format("{{{}, {}, {}, {}, 1/1}}", text(0), text(1), text(2), text(3));
  }

  j182::Target open_picture(const j182::System& system) override {
    const std::optional<j182::Aspect> wired = j182::identify_aspect(line3_voltage_);
    const std::optional<j182::Aspect> aspect = wired ? wired : decoder_->aspect();
    const std::string shapes = pixel_shapes(system, aspect, wired.has_value());
    std::string offer;
    for (const int width : widths_of(system)) {
      offer += fmt::format("{}, pixel-aspect-ratio={};", caps_text(system, width), shapes);
    }
    const PictureViewer& viewer = negotiate(offer, system.width, system.height);
    mapping_.reset();
    picture_ = new_picture();
    if (!system.is_hd() && aspect == j182::Aspect::letterbox) {
      gst_buffer_add_video_afd_meta(picture_.get(), 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1,
                                    GST_VIDEO_AFD_16_9_LETTER_16_9_FULL);
    }
    FieldOrder order = FieldOrder::progressive;
    if (system.is_interlaced()) {
      const bool is_top_first =
          GST_VIDEO_INFO_FIELD_ORDER(&viewer.info()) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
      order = is_top_first ? FieldOrder::top_first : FieldOrder::bottom_first;
      GST_BUFFER_FLAG_SET(picture_.get(),
                          GST_VIDEO_BUFFER_FLAG_INTERLACED | (is_top_first ? GST_VIDEO_BUFFER_FLAG_TFF : 0));
    }
    return viewer.view<std::uint8_t>(mapping_.emplace(viewer.info(), picture_.get(), GST_MAP_WRITE), order);
  }

  void deliver(const j182::FrameFindings& frame) override {
    mapping_.reset();
    counts().missing_lines += frame.missing_rows;
    if (frame.is_damaged()) {
      ++counts().damaged_frames;
      GST_BUFFER_FLAG_SET(picture_.get(), GST_BUFFER_FLAG_CORRUPTED);
    }
    tell_of_oddities();
    push_picture(std::move(picture_), *frame.system, frame.start, frame.cut);
  }

  Guarded<Settings> settings_;
  SignalStatus signal_{*this};
  std::set<std::string> told_oddities_;
  double line3_voltage_ = -1;
  std::optional<j182::Decoder> decoder_;
  Buffer picture_;
  std::optional<MappedVideo> mapping_;
};

}  // namespace

bool register_j182dec(GstPlugin* plugin) { return register_element<J182Dec>(plugin); }

}  // namespace sdi::gst
