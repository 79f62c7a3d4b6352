// j182sync: pictures to the Y', P'B and P'R waveforms of ITU-T J.182, with sync on Y'.
//
//   gst-launch-1.0 videotestsrc num-buffers=2 ! j182sync ! wavenc ! audio/x-rf64 ! filesink location=a.wav

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "gst/glue/misfits.h"
#include "gst/glue/stream_element.h"
#include "gst/j182/wave_caps.h"
#include "sdi/j182/generator.h"
#include "sdi/j182/identification.h"

namespace sdi::gst {
namespace {

class J182Sync : public StreamElement {
 public:
  static constexpr ElementInfo kInfo{"j182sync", "GstJ182Sync", "J.182 waveform generator",
                                     "Codec/Encoder/Video",
                                     "Turns pictures into analogue Y', P'B and P'R waveforms with sync, "
                                     "sampled at the pixel clock or any higher rate"};

  using StreamElement::StreamElement;

  static void class_init(Class* klass) {
    StreamElement::class_init(klass, picture_caps({}), caps_for(j182::systems().front()));
    const Properties properties(klass, &J182Sync::settings_);
    properties.add(&Settings::levels, kLevelsProperty, levels_type());
    properties.add(
        &Settings::terminal,
        {"d-terminal", "D terminal", "Take only the formats of a D connector with this marking (Table IV.7)"},
        enum_type("GstJ182Terminal", {{Terminal::none, "none", "Every system"},
                                      {Terminal::d1, "D1", "480i"},
                                      {Terminal::d2, "D2", "480i and 480p"},
                                      {Terminal::d3, "D3", "480i, 480p and 1080i"},
                                      {Terminal::d4, "D4", "480i, 480p, 1080i and 720p"},
                                      {Terminal::d5, "D5", "480i, 480p, 1080i, 720p and 1080p"}}));
    properties.add(
        &Settings::aspect,
        {"aspect", "Aspect ratio",
         "What identification line 3 and aspect-signal say in SD; HD is always 16:9",
         GST_PARAM_MUTABLE_PLAYING},
        enum_type("GstJ182Aspect", {{kAutoAspect, "auto", "From the pixel aspect ratio and the AFD meta"},
                                    {j182::Aspect::four_by_three, "4:3", "4:3"},
                                    {j182::Aspect::letterbox, "letterbox", "A wider picture in a 4:3 frame"},
                                    {j182::Aspect::sixteen_by_nine, "16:9", "16:9"}}));
    properties.add(&Settings::sends_aspect,
                   {"aspect-signal", "Aspect signal",
                    "Send the aspect ratio in the waveform: as ID-1 at 480 lines, and as WSS at 576",
                    GST_PARAM_MUTABLE_PLAYING});
    properties.add(&Settings::is_progressive,
                   {"progressive", "Progressive",
                    "Make progressive systems only, so that 1080 lines at 25 to 30 frames a second are 1080p "
                    "and not 1080i"});
    add_structure_property(klass,
                           {"identification", "Identification",
                            "The volts on the D connector's identification lines (Table IV.5), as line1, "
                            "line2 and line3, from the first picture on"},
                           &J182Sync::identification);
  }

 private:
  enum class Terminal { none, d1, d2, d3, d4, d5 };
  static constexpr auto kAutoAspect = static_cast<j182::Aspect>(-1);
  /// A larger frame is pushed as several buffers.
  static constexpr std::size_t kMostBufferBytes = 32 << 20;

  struct Settings {
    j182::Levels levels = j182::Levels::appendix_ii;
    Terminal terminal = Terminal::none;
    j182::Aspect aspect = kAutoAspect;
    bool sends_aspect = false;
    bool is_progressive = false;

    bool allows(const j182::System& system) const {
      const bool fits_terminal = system.terminal > 0 && system.terminal <= static_cast<int>(terminal);
      return (terminal == Terminal::none || fits_terminal) && !system.is_single_field() &&
             !(is_progressive && system.is_interlaced());
    }
  };

  struct State {
    PictureViewer viewer;
    const j182::System* system;
    j182::WaveFormat format{};
    std::optional<j182::Generator> generator{};
    bool has_told_of_field_order = false;
  };

  static Caps caps_for(const j182::System& system) {
    return wave_caps(fmt::format("[{}, max]", system.whole_clock()), "3");
  }

  /// The pictures of the systems that the settings allow and whose waveforms `downstream` takes.
  static Caps picture_caps(const Settings& settings, const GstCaps* downstream = nullptr,
                           bool is_j182_only = false) {
    const std::string formats =
        "{v210, UYVP, I422_10LE, Y210, UYVY, YUY2, Y42B, Y444_10LE, Y444_12LE, Y444_16LE, Y444, AYUV, VUYA, "
        "v308, GBR_10LE, GBR_12LE, GBR, "
        "RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, RGB, BGR, ARGB64, AYUV64}";
    Caps caps(gst_caps_new_empty());
    for (const j182::System& system : j182::systems()) {
      if (!settings.allows(system) || (is_j182_only && !system.is_in_j182())) continue;
      if (downstream != nullptr && !gst_caps_can_intersect(downstream, caps_for(system).get())) continue;
      const char* const scans = system.is_interlaced() ? "{progressive, interleaved, mixed}" : "progressive";
      for (const int width : widths_of(system)) {
        Caps more = parse_caps(picture_caps_text(system, width, formats) + ", interlace-mode=" + scans);
        caps.reset(gst_caps_merge(caps.release(), more.release()));
      }
    }
    return caps;
  }

  bool sink_query(GstPad* pad, GstQuery* query) override {
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) {
      gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
      return true;
    }
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
      return gst_pad_query_default(pad, GST_OBJECT(element()), query);
    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    const Settings settings = settings_.get();
    Caps downstream(gst_pad_peer_query_caps(source_pad(), nullptr));
    // If downstream takes no system at all, negotiate() can say why.
    if (gst_caps_is_empty(picture_caps(settings, downstream.get()).get())) downstream.reset();
    // An upstream that can give a system of J.182 is offered no other.
    const Caps preferred = picture_caps(settings, downstream.get(), true);
    Caps caps = picture_caps(settings, downstream.get());
    if (settings.terminal == Terminal::none) {
      caps = admit_misfits({preferred.get(), caps.get()}, filter);
    } else if (filter != nullptr) {
      caps =
          intersect(filter, gst_caps_can_intersect(filter, preferred.get()) ? preferred.get() : caps.get());
    }
    gst_query_set_caps_result(query, caps.get());
    return true;
  }

  /// Throws NegotiationError if no system carries these pictures.
  const j182::System& system_of(const GstCaps* caps) const {
    const GstVideoInfo info = picture_info_of(caps);
    const j182::System* system = j182::find_system(info.width, info.height, {info.fps_n, info.fps_d});
    if (system == nullptr) {
      throw NegotiationError(fmt::format(
          "There is no system of {}x{} at {}/{} frames a second. There are 720x480 at 29.97, 30, 59.94 and "
          "60, 720x576 at 25 and 50, 1280x720 at 50, 59.94 and 60, and 1920x1080 at all those rates, 23.98 "
          "and 24. Add videoscale and videorate.",
          info.width, info.height, info.fps_n, info.fps_d));
    }
    if (settings_.get().is_progressive && system->is_interlaced()) {
      if (!system->is_hd()) {
        throw NegotiationError(fmt::format(
            "{} is interlaced, but progressive is set. Add videorate, for twice the frames.", system->name));
      }
      system = &with_scan(*system, false);
    }
    if (GST_VIDEO_INFO_IS_INTERLACED(&info) && !system->is_interlaced()) {
      throw NegotiationError(
          fmt::format("{} is progressive, but the pictures are interlaced. Add deinterlace.", system->name));
    }
    if (!gst_caps_can_intersect(caps, picture_caps({}).get())) {
      throw NegotiationError(fmt::format("j182sync does not take {} pictures that are {}. Add videoconvert.",
                                         GST_VIDEO_INFO_NAME(&info),
                                         gst_video_interlace_mode_to_string(info.interlace_mode)));
    }
    return *system;
  }

  void take_caps(const GstCaps* caps) override {
    const j182::System* const system = &system_of(caps);
    const PictureViewer viewer(caps);
    if (!state_ || state_->system != system) state_ = State{viewer, system};
    state_->viewer = viewer;
    negotiate(*state_);
  }

  bool negotiate(State& state) {
    gst_pad_check_reconfigure(source_pad());
    const int clock = state.system->whole_clock();
    const Caps downstream(gst_pad_peer_query_caps(source_pad(), nullptr));
    Caps caps = intersect(wave_caps(std::to_string(clock), "3").get(), downstream.get());
    if (gst_caps_is_empty(caps.get())) caps = intersect(caps_for(*state.system).get(), downstream.get());
    if (gst_caps_is_empty(caps.get())) {
      throw NegotiationError(
          fmt::format("{} needs three channels of F32LE or S16LE at {} samples a second or more, but "
                      "downstream takes {}. Add audioresample for a lower rate.",
                      state.system->name, clock, text_of(downstream.get())));
    }
    caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
    GstStructure* const fields = gst_caps_get_structure(caps.get(), 0);
    gst_structure_fixate_field_nearest_int(fields, "rate", clock);
    gst_structure_fixate_field_string(fields, "format", "F32LE");
    if (!gst_structure_has_field(fields, "channel-mask"))
      gst_structure_set(fields, "channel-mask", GST_TYPE_BITMASK, guint64{0}, nullptr);
    caps.reset(gst_caps_fixate(caps.release()));

    const j182::WaveFormat format = wave_format_of(caps.get());
    if (std::exchange(state.format, format) != format) state.generator.reset();
    if (output().set_caps_and_find_pool(caps.get())) return true;
    gst_pad_mark_reconfigure(source_pad());
    return false;
  }

  j182::Aspect aspect_of(const State& state, GstBuffer* picture) const {
    using enum j182::Aspect;
    if (state.system->is_hd()) return sixteen_by_nine;
    if (const j182::Aspect chosen = settings_.get().aspect; chosen != kAutoAspect) return chosen;
    if (is_widescreen(state.viewer.info())) return sixteen_by_nine;
    // The AFD codes of a picture wider than 4:3 (SMPTE ST 2016-1).
    constexpr std::array kLetterboxes{2, 3, 4, 10, 11, 14, 15};
    const GstVideoAFDMeta* const meta = gst_buffer_get_video_afd_meta(picture);
    return meta != nullptr && std::ranges::count(kLetterboxes, static_cast<int>(meta->afd)) > 0
               ? letterbox
               : four_by_three;
  }

  Structure identification() const {
    Structure fields(gst_structure_new_empty("j182-identification"));
    if (const std::optional<j182::Identification> known = identification_.get()) {
      const auto [line1, line2, line3] = voltages_of(*known);
      gst_structure_set(fields.get(), "line1", G_TYPE_DOUBLE, line1, "line2", G_TYPE_DOUBLE, line2, "line3",
                        G_TYPE_DOUBLE, line3, nullptr);
    }
    return fields;
  }

  /// Updates `identification`, which is empty for a system that no D connector carries.
  void identify(const j182::System& system, j182::Aspect aspect) {
    std::optional<j182::Identification> now;
    if (system.terminal > 0) now = {system.height, !system.is_interlaced(), aspect};
    if (identification_.get() == now) return;
    identification_.set(now);
    g_object_notify(G_OBJECT(element()), "identification");
    post_element_message(identification());
  }

  void take_buffer(Buffer picture) override {
    GstBuffer* const raw_picture = picture.get();
    if (!state_ || (gst_pad_needs_reconfigure(source_pad()) && !negotiate(*state_)))
      return output().stop_flow(GST_PAD_IS_FLUSHING(source_pad()) ? GST_FLOW_FLUSHING
                                                                  : GST_FLOW_NOT_NEGOTIATED);
    State& state = *state_;
    if (!state.generator) state.generator.emplace(*state.system, settings_.get().levels, state.format);
    const j182::Aspect aspect = aspect_of(state, raw_picture);
    state.generator->set_aspect(settings_.get().sends_aspect ? std::optional(aspect) : std::nullopt);
    identify(*state.system, aspect);
    const MappedVideo video(state.viewer.info(), raw_picture, GST_MAP_READ);
    if (!state.system->has_525_lines() && video.field_order() == FieldOrder::bottom_first &&
        !std::exchange(state.has_told_of_field_order, true)) {
      warn(fmt::format(
          "The pictures are bottom field first and {} is not, so they are sent one row higher to keep "
          "their time order.",
          state.system->name));
    }
    push_frame(state, *state.generator, state.viewer.view<const std::uint8_t>(video, video.field_order()),
               raw_picture);
  }

  void push_frame(const State& state, j182::Generator& generator, const j182::Source& picture,
                  GstBuffer* input) {
    const int lines = state.system->lines;
    const std::int64_t samples = generator.samples_before(lines + 1);
    const int pieces = static_cast<int>(samples * state.format.bytes() / kMostBufferBytes) + 1;
    const GstClockTime duration = GST_BUFFER_DURATION_IS_VALID(input)
                                      ? GST_BUFFER_DURATION(input)
                                      : gst_util_uint64_scale(samples, GST_SECOND, state.format.rate);
    for (int piece = 0; piece < pieces && output().is_flowing(); ++piece) {
      const LineRange range{piece * lines / pieces + 1, (piece + 1) * lines / pieces};
      const std::int64_t first = generator.samples_before(range.first);
      const std::int64_t end = generator.samples_before(range.last + 1);
      Buffer waves = output().acquire((end - first) * state.format.bytes());
      generator.render(picture, range, MappedBuffer(waves.get(), GST_MAP_WRITE).bytes());

      const GstClockTime start = gst_util_uint64_scale(duration, first, samples);
      if (GST_BUFFER_PTS_IS_VALID(input)) GST_BUFFER_PTS(waves.get()) = GST_BUFFER_PTS(input) + start;
      GST_BUFFER_DURATION(waves.get()) = gst_util_uint64_scale(duration, end, samples) - start;
      if (piece == 0 && GST_BUFFER_IS_DISCONT(input)) output().mark_discontinuity();
      output().push(std::move(waves));
    }
    generator.next_frame();
  }

  void begin() override { identification_.set(std::nullopt); }
  void end() override { state_.reset(); }
  void discard() override {
    if (state_) state_->generator.reset();
  }

  Guarded<Settings> settings_;
  Guarded<std::optional<j182::Identification>> identification_;
  std::optional<State> state_;
};

}  // namespace

bool register_j182sync(GstPlugin* plugin) { return register_element<J182Sync>(plugin); }

}  // namespace sdi::gst
