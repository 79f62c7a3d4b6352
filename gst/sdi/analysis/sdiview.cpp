// sdiview: the whole raster as video, with its blanking, packets and faults.
//
//   gst-launch-1.0 filesrc location=dump.bin ! sdiview ! videoconvert ! autovideosink

#include <fmt/core.h>

#include <utility>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/analysis/analysed_input.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/timeline.h"
#include "sdi/draw/raster_view.h"

namespace sdi::gst {
namespace {

class SdiView : public PlainElement {
 public:
  static constexpr ElementInfo kInfo{"sdiview", "GstSdiView", "SDI raster view",
                                     "Filter/Analyzer/Video/Visualization",
                                     "Shows words or wire bits as a picture of the whole raster, with timing "
                                     "references, packets and faults in "
                                     "colours"};

  explicit SdiView(GstElement* element) : Subclass(element), sink_(add_pad("sink")), src_(add_pad("src")) {
    gst_pad_set_chain_function(sink_, pad_function<&SdiView::chain>);
    gst_pad_set_event_function(sink_, pad_function<&SdiView::sink_event>);
    gst_pad_set_query_function(src_, pad_function<&SdiView::src_query>);
    gst_pad_use_fixed_caps(src_);
  }

  static void class_init(Class* klass) {
    add_pad_template(klass, "sink", GST_PAD_SINK, AnalysedInput::template_caps());
    add_pad_template(klass, "src", GST_PAD_SRC,
                     parse_caps(std::string(kPictures) +
                                ", width=[1, 32767], height=[1, 32767], framerate=[0/1, 2147483647/1]"));
    add_structure_property(klass, kStatsProperty, &SdiView::stats);
    klass->change_state = vfunc<&SdiView::change_state>;
  }

 private:
  static constexpr const char* kPictures =
      "video/x-raw, format=BGRx, pixel-aspect-ratio=1/1, interlace-mode=progressive";

  struct State {
    AnalysedInput input;
    FramePool pool;
    Timeline timeline;
    Event pending_segment;
    std::optional<Format> format;
    GstBuffer* buffer = nullptr;  ///< The one in hand.
    bool is_timed = false;
    GstFlowReturn flow = GST_FLOW_OK;
  };

  Structure stats() const { return fault_log_.stats(); }

  GstStateChangeReturn change_state(GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
      fault_log_.reset();
      state_ = std::make_unique<State>();
      StreamAnalyzer& analyzer = state_->input.analyzer;
      analyzer.on_frame = [this](const AnalysedFrame& frame) { show(frame); };
      analyzer.on_late_fault = [this](const StreamFault& late) { fault_log_.record(late.frame, late.fault); };
    }
    const GstStateChangeReturn result = parent().change_state(element(), transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) state_.reset();
    return result;
  }

  bool sink_event(GstPad* pad, GstEvent* raw_event) {
    Event event(raw_event);
    try {
      if (GST_EVENT_IS_SERIALIZED(raw_event)) state_->input.take_event(raw_event);
    } catch (...) {
      post_current_exception();
    }
    switch (GST_EVENT_TYPE(raw_event)) {
      case GST_EVENT_CAPS:
        return true;
      case GST_EVENT_SEGMENT:
        take_segment(std::move(event));
        return true;
      case GST_EVENT_GAP:
        if (!state_->format) return true;
        push_segment();
        break;
      case GST_EVENT_EOS:
        push_segment();
        break;
      case GST_EVENT_FLUSH_STOP:
        state_->flow = GST_FLOW_OK;
        break;
      default:
        break;
    }
    return gst_pad_event_default(pad, GST_OBJECT(element()), event.release());
  }

  void take_segment(Event event) {
    GstSegment segment;
    gst_event_copy_segment(event.get(), &segment);
    state_->is_timed = segment.format == GST_FORMAT_TIME;
    if (!state_->is_timed && state_->input.received_bytes > 0) return;
    if (!state_->is_timed) {
      gst_segment_init(&segment, GST_FORMAT_TIME);
      event.reset(gst_event_new_segment(&segment));
    }
    state_->timeline = Timeline(segment.start);
    state_->pending_segment = std::move(event);
  }

  void push_segment() {
    if (state_->pending_segment) gst_pad_push_event(src_, state_->pending_segment.release());
  }

  /// Words that are not framed are held until their frame is whole.
  bool src_query(GstPad* pad, GstQuery* query) {
    const bool is_answered = gst_pad_query_default(pad, GST_OBJECT(element()), query);
    if (is_answered && GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
      gboolean is_live = FALSE;
      GstClockTime least = 0;
      GstClockTime most = 0;
      gst_query_parse_latency(query, &is_live, &least, &most);
      const GstClockTime own = latency_.get();
      gst_query_set_latency(query, is_live, least + own, GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
    }
    return is_answered;
  }

  GstFlowReturn chain(GstPad* /*pad*/, GstBuffer* buffer) {
    const Buffer owner(buffer);
    if (state_->is_timed && GST_BUFFER_PTS_IS_VALID(buffer) && !state_->input.is_framed())
      state_->timeline.mark(8 * state_->input.received_bytes, GST_BUFFER_PTS(buffer));
    state_->buffer = buffer;
    state_->input.take_buffer(buffer);
    return std::exchange(state_->flow, GST_FLOW_OK);
  }

  void push_caps(const AnalysedFrame& frame) {
    const ViewSize size = raster_view_size(frame.format);
    const Rational rate = frame.format.frame_rate();
    const Caps caps = parse_caps(fmt::format("{}, width={}, height={}, framerate={}/{}", kPictures,
                                             size.width, size.height, rate.num, rate.den));
    gst_pad_push_event(src_, gst_event_new_caps(caps.get()));
    state_->format = frame.format;
    latency_.set(frame.received != nullptr ? FrameGrid{.rate = rate}.time_of(1) : 0);
    gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT(element())));
  }

  void show(const AnalysedFrame& frame) {
    // The picture shows the faults, so they are counted and not posted.
    fault_log_.record_frame(frame.number, {}, frame.analysis.faults);
    if (state_->flow != GST_FLOW_OK) return;
    if (state_->format != frame.format || !gst_pad_has_current_caps(src_)) push_caps(frame);
    push_segment();

    const auto [width, height] = raster_view_size(frame.format);
    const std::ptrdiff_t stride = std::ptrdiff_t{4} * width;
    Buffer picture = state_->pool.acquire(stride * height);
    {
      const MappedBuffer pixels(picture.get(), GST_MAP_READWRITE);
      Canvas canvas(pixels.bytes().data(), width, height, stride);
      draw_raster_view(frame, canvas);
    }
    if (frame.received != nullptr) {
      const Timeline::Slot slot = state_->timeline.place(*frame.received);
      GST_BUFFER_PTS(picture.get()) = slot.start;
      GST_BUFFER_DURATION(picture.get()) = slot.end - slot.start;
    } else {
      gst_buffer_copy_into(picture.get(), state_->buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    }
    state_->flow = gst_pad_push(src_, picture.release());
  }

  GstPad* sink_;
  GstPad* src_;
  FaultLog fault_log_{*this};
  Guarded<GstClockTime> latency_;
  std::unique_ptr<State> state_;
};

}  // namespace

bool register_sdiview(GstPlugin* plugin) { return register_element<SdiView>(plugin); }

}  // namespace sdi::gst
