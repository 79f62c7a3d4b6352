// sditestsrc: test patterns as words, with exact codes.
//
//   gst-launch-1.0 sditestsrc mode=1080i50 pattern=checkfield num-buffers=25 ! sdiscramble
//       ! filesink location=wire.bin

#include <gst/base/gstpushsrc.h>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/mode_property.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/generate/test_signal.h"
#include "sdi/live/frame_grid.h"

namespace sdi::gst {
namespace {

/// The usual formats come first.
std::vector<Format> test_signal_formats() {
  const std::vector<Format> plain = formats_where(
      [](const Format& format) { return format == Format::of(format.mode) && format.links == 1; });
  const std::vector<Format> dual_streams =
      formats_where([](const Format& format) { return multiplex_of(format).sharing == Sharing::signals; });
  return all_of({on_both_interfaces(plain), dual_link_formats(), wide_bus_formats(), level_a_formats(),
                 dual_streams, uhd_formats()});
}

class SdiTestSrc : public Subclass<GstPushSrc, GstPushSrcClass, gst_push_src_get_type> {
 public:
  static constexpr ElementInfo kInfo{"sditestsrc", "GstSdiTestSrc", "SDI test signal source", "Source/Video",
                                     "Gives the checkfield, colour bars and other patterns as words with "
                                     "exact codes, in any mode and mapping"};

  explicit SdiTestSrc(GstElement* element) : Subclass(element) {
    gst_base_src_set_format(base(), GST_FORMAT_TIME);
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "src", GST_PAD_SRC, template_caps_of(test_signal_formats()));
    add_properties(klass);
    auto* const base_class = GST_BASE_SRC_CLASS(klass);
    base_class->negotiate = vfunc<&SdiTestSrc::negotiate>;
    base_class->get_caps = vfunc<&SdiTestSrc::get_caps>;
    base_class->query = vfunc<&SdiTestSrc::query>;
    base_class->get_times = vfunc<&SdiTestSrc::get_times>;
    base_class->is_seekable = [](GstBaseSrc*) -> gboolean { return TRUE; };
    base_class->do_seek = vfunc<&SdiTestSrc::do_seek>;
    base_class->stop = vfunc<&SdiTestSrc::stop>;
    klass->create = vfunc<&SdiTestSrc::create>;
  }

 private:
  struct Settings {
    ModeChoice mode = ModeChoice::automatic;
    TestPattern pattern = TestPattern::bars75;
    bool reverse = false;
    bool payload_id = true;
    bool edh = true;
  };

  struct State {
    std::optional<Format> format;
    std::optional<TestSignal> signal;
    FramePool pool;
    GstClockTime origin = 0;  ///< The time from which `frames` count: that of the last change of rate.
    std::uint64_t frames = 0;
    std::optional<GstClockTime> seek_time;
  };

  static void add_properties(Class* klass) {
    constexpr int kLive = GST_PARAM_MUTABLE_PLAYING;
    const Properties properties(klass, &SdiTestSrc::settings_);
    properties.add(&Settings::mode,
                   {"mode", "Mode", "The raster and rate to send; auto follows downstream caps"},
                   mode_type(std::nullopt, false));
    properties.add(
        &Settings::pattern, {"pattern", "Pattern", "What the active words hold", kLive},
        enum_type(
            "GstSdiTestPattern",
            {{TestPattern::bars75, "bars75", "Eight colour bars at 75%"},
             {TestPattern::bars100, "bars100", "Eight colour bars at 100%"},
             {TestPattern::black, "black", "Black"},
             {TestPattern::ramp, "ramp", "Grey, from black at the left to white at the right"},
             {TestPattern::motion, "motion", "A bar that moves in each field, over a binary frame counter"},
             {TestPattern::checkfield, "checkfield", "The pathological signal of BT.1120 Annex 1"},
             {TestPattern::equaliser, "equaliser",
              "The checkfield's upper half on every line: runs of 19 and 1"},
             {TestPattern::pll, "pll", "The checkfield's lower half on every line: runs of 20 and 20"},
             {TestPattern::division, "division",
              "Numbered quarters under thin diagonals, which show a wrong division or order of cables"}}));
    properties.add(
        &Settings::reverse,
        {"reverse", "Reverse", "Exchange the checkfield's C and Y values (BT.1120 Annex 1, 3.4)", kLive});
    properties.add(
        &Settings::payload_id,
        {"payload-id", "Payload ID",
         "Name the mode in the blanking (SMPTE ST 352), where the interface can carry that", kLive});
    properties.add(&Settings::edh, {"edh", "EDH", "Send error detection packets in SD (BT.1304)", kLive});
    detail::install_property(
        klass,
        g_param_spec_boolean("is-live", "Is live", "Send frames as the clock runs, like a capture card",
                             FALSE, PropertyInfo{}.flags()),
        [](GObject* object, GValue* value) {
          g_value_set_boolean(value, gst_base_src_is_live(GST_BASE_SRC(object)));
        },
        [](GObject* object, const GValue* value) {
          gst_base_src_set_live(GST_BASE_SRC(object), g_value_get_boolean(value));
        });
  }

  GstBaseSrc* base() const { return GST_BASE_SRC(element()); }

  std::vector<Format> allowed_formats() const {
    std::vector<Format> formats = test_signal_formats();
    if (const std::optional<Mode> mode = mode_of(settings_.get().mode))
      std::erase_if(formats, [&](const Format& format) { return format.mode != *mode; });
    return formats;
  }

  GstCaps* get_caps(GstCaps* filter) {
    Caps caps = mode_of(settings_.get().mode) ? template_caps_of(allowed_formats())
                                              : Caps(gst_pad_get_pad_template_caps(base()->srcpad));
    return filtered(std::move(caps), filter).release();
  }

  bool negotiate() {
    const Caps accepted(gst_pad_peer_query_caps(base()->srcpad, nullptr));
    for (const Format& allowed : allowed_formats()) {
      const std::optional<Format> fitted = fit_to(allowed, accepted.get());
      if (!fitted) continue;
      const Format& format = *fitted;
      if (state_.format && state_.format->frame_rate() != format.frame_rate()) {
        state_.origin += FrameGrid{.rate = state_.format->frame_rate()}.time_of(state_.frames);
        state_.frames = 0;
      }
      state_.format = format;
      frame_duration_.set(FrameGrid{.rate = format.frame_rate()}.time_of(1));
      return gst_base_src_set_caps(base(), caps_for_peer(format, base()->srcpad).get());
    }
    throw NegotiationError("Downstream takes no format that sditestsrc has in this mode. It takes " +
                           text_of(accepted.get()));
  }

  bool query(GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY) return parent<GstBaseSrcClass>().query(base(), query);
    gst_query_set_latency(query, gst_base_src_is_live(base()), frame_duration_.get(), GST_CLOCK_TIME_NONE);
    return true;
  }

  void get_times(GstBuffer* buffer, GstClockTime* start, GstClockTime* end) {
    if (!gst_base_src_is_live(base())) return;
    *start = GST_BUFFER_PTS(buffer);
    *end = *start + GST_BUFFER_DURATION(buffer);
  }

  bool do_seek(GstSegment* segment) {
    segment->time = segment->start;
    state_.seek_time = segment->position;
    return segment->rate > 0;
  }

  GstFlowReturn create(GstBuffer** output) {
    if (!state_.format) return GST_FLOW_NOT_NEGOTIATED;
    const Format& format = *state_.format;
    const FrameGrid grid{.rate = format.frame_rate()};
    if (state_.seek_time) {
      state_.origin = 0;
      state_.frames = grid.frame_at(*state_.seek_time);
      state_.seek_time.reset();
      state_.signal.reset();
    }
    const Settings settings = settings_.get();
    const TestSignalOptions options{settings.pattern, settings.reverse, settings.payload_id, settings.edh};
    if (!state_.signal || state_.signal->format() != format || state_.signal->options() != options)
      state_.signal.emplace(format, options);

    const std::uint64_t number = state_.frames++;
    Buffer frame = state_.pool.acquire(format.frame_bytes());
    state_.signal->write(number, MappedBuffer(frame.get(), GST_MAP_WRITE).bytes());
    GST_BUFFER_PTS(frame.get()) = state_.origin + grid.time_of(number);
    GST_BUFFER_DURATION(frame.get()) = grid.time_of(number + 1) - grid.time_of(number);
    GST_BUFFER_OFFSET(frame.get()) = number;
    GST_BUFFER_OFFSET_END(frame.get()) = number + 1;
    *output = frame.release();
    return GST_FLOW_OK;
  }

  bool stop() {
    state_ = {};
    return true;
  }

  Guarded<Settings> settings_;
  Guarded<GstClockTime> frame_duration_;
  State state_;
};

}  // namespace

bool register_sditestsrc(GstPlugin* plugin) { return register_element<SdiTestSrc>(plugin); }

}  // namespace sdi::gst
