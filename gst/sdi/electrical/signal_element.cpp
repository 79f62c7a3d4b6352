#include "gst/sdi/electrical/signal_element.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace sdi::gst {

SignalElement::SignalElement(GstElement* element)
    : Subclass(element), sink_(add_pad("sink")), src_(add_pad("src")) {
  gst_pad_set_chain_function(sink_, pad_function<&SignalElement::chain>);
  gst_pad_set_event_function(sink_, pad_function<&SignalElement::sink_event>);
  gst_pad_set_query_function(sink_, pad_function<&SignalElement::sink_query>);
  gst_pad_set_event_function(src_, pad_function<&SignalElement::src_event>);
  gst_pad_set_query_function(src_, pad_function<&SignalElement::src_query>);
  GST_PAD_SET_ACCEPT_INTERSECT(sink_);
  GST_PAD_SET_ACCEPT_TEMPLATE(sink_);
}

void SignalElement::class_init(Class* klass, const Caps& input_caps, const Caps& output_caps) {
  add_pad_template(klass, "sink", GST_PAD_SINK, input_caps);
  add_pad_template(klass, "src", GST_PAD_SRC, output_caps);
  klass->change_state = vfunc<&SignalElement::change_state>;
}

GstStateChangeReturn SignalElement::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) reset();
  const GstStateChangeReturn result = parent().change_state(element(), transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    stream_ = {};
    pool_ = {};
  }
  return result;
}

bool SignalElement::is_upstream_live() const {
  const Query query(gst_query_new_latency());
  gboolean is_live = FALSE;
  if (gst_pad_peer_query(sink_, query.get()))
    gst_query_parse_latency(query.get(), &is_live, nullptr, nullptr);
  return is_live;
}

GstFlowReturn SignalElement::chain(GstPad* /*pad*/, GstBuffer* buffer) {
  const Buffer owner(buffer);
  const GstClockTime time = stream_.is_timed ? GST_BUFFER_PTS(buffer) : GST_CLOCK_TIME_NONE;
  stream_.flow = GST_FLOW_OK;
  try {
    if (GST_BUFFER_IS_DISCONT(buffer) && GST_CLOCK_TIME_IS_VALID(time)) end_stretch();
    if (!stream_.is_running) begin_stretch(time);
    const MappedBuffer input(buffer, GST_MAP_READ);
    for (ConstBytes rest = input.bytes(); !rest.empty() && stream_.flow == GST_FLOW_OK;) {
      const ConstBytes piece = rest.first(std::min(rest.size(), piece_bytes()));
      rest = rest.subspan(piece.size());
      process(piece);
    }
  } catch (...) {
    stream_.is_running = false;
    stream_.has_failed = true;  // One error is enough.
    throw;
  }
  return stream_.flow;
}

void SignalElement::begin_stretch(GstClockTime time) {
  if (!stream_.caps) stream_.caps = assumed_caps();
  const Caps output = start(stream_.caps.get());
  const Caps current(gst_pad_get_current_caps(src_));
  if ((!current || !gst_caps_is_equal(current.get(), output.get())) &&
      !gst_pad_set_caps(src_, output.get())) {
    if (GST_PAD_IS_FLUSHING(src_)) {
      stream_.flow = GST_FLOW_FLUSHING;
      return;
    }
    if (gst_pad_is_linked(src_) && !gst_pad_peer_query_accept_caps(src_, output.get()))
      throw NegotiationError(fmt::format("The next element does not take {}.", text_of(output.get())));
  }
  push_segment();
  stream_.origin = GST_CLOCK_TIME_IS_VALID(time) ? time : stream_.end;
  stream_.is_running = true;
  stream_.is_discontinuous = true;
}

void SignalElement::end_stretch() {
  if (std::exchange(stream_.is_running, false)) drain();
}

void SignalElement::push_segment() {
  if (stream_.segment) gst_pad_push_event(src_, stream_.segment.release());
}

void SignalElement::push(ConstBytes bytes, double start, double end) {
  if (bytes.empty()) return;
  Buffer buffer = pool_.acquire(bytes.size());
  gst_buffer_fill(buffer.get(), 0, bytes.data(), bytes.size());
  push(std::move(buffer), start, end);
}

void SignalElement::push(Buffer buffer, double start, double end) {
  const auto time_at = [this](double seconds) {
    return stream_.origin + static_cast<GstClockTime>(std::llround(std::max(seconds, 0.0) * GST_SECOND));
  };
  stream_.end = time_at(std::max(start, end));
  GST_BUFFER_PTS(buffer.get()) = time_at(start);
  GST_BUFFER_DURATION(buffer.get()) = stream_.end - time_at(start);
  if (std::exchange(stream_.is_discontinuous, false))
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  if (stream_.flow == GST_FLOW_OK) stream_.flow = gst_pad_push(src_, buffer.release());
}

void SignalElement::take_segment(GstEvent* event) {
  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  stream_.is_timed = segment.format == GST_FORMAT_TIME;
  // One file after another is one signal.
  if (std::exchange(stream_.has_segment, true) && !stream_.is_timed) return;
  end_stretch();
  if (!stream_.is_timed) gst_segment_init(&segment, GST_FORMAT_TIME);
  stream_.end = segment.start;
  stream_.segment.reset(gst_event_new_segment(&segment));
  gst_event_set_seqnum(stream_.segment.get(), GST_EVENT_SEQNUM(event));
}

bool SignalElement::sink_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      if (stream_.caps && gst_caps_is_equal(stream_.caps.get(), caps)) return true;
      end_stretch();
      stream_.caps.reset(gst_caps_ref(caps));
      return true;
    }
    case GST_EVENT_SEGMENT:
      take_segment(event);
      return true;
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
      end_stretch();
      if (stream_.caps && stream_.segment) begin_stretch(GST_CLOCK_TIME_NONE);
      stream_.is_running = false;
      break;
    case GST_EVENT_FLUSH_STOP:
      stream_ = {.caps = std::move(stream_.caps)};
      flush();
      break;
    case GST_EVENT_EOS:
      try {
        if (stream_.caps && stream_.segment && !stream_.has_failed) begin_stretch(GST_CLOCK_TIME_NONE);
        end_stretch();
        if (!stream_.has_failed) end_stream();
      } catch (...) {
        post_current_exception();
      }
      break;
    default:
      break;
  }
  return gst_pad_event_default(pad, GST_OBJECT(element()), owner.release());
}

bool SignalElement::sink_query(GstPad* pad, GstQuery* query) {
  return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
         gst_pad_query_default(pad, GST_OBJECT(element()), query);
}

bool SignalElement::src_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  GstFormat format = GST_FORMAT_TIME;
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
    gst_event_parse_seek(event, nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
  // The output's bytes are not the input's.
  return format == GST_FORMAT_TIME && gst_pad_event_default(pad, GST_OBJECT(element()), owner.release());
}

bool SignalElement::src_query(GstPad* pad, GstQuery* query) {
  GstFormat format = GST_FORMAT_TIME;
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION) gst_query_parse_duration(query, &format, nullptr);
  if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) gst_query_parse_position(query, &format, nullptr);
  if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING)
    gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
  if (format != GST_FORMAT_TIME || !gst_pad_query_default(pad, GST_OBJECT(element()), query)) return false;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    gboolean is_live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &is_live, &least, &most);
    gst_query_set_latency(query, is_live, least + latency(),
                          GST_CLOCK_TIME_IS_VALID(most) ? most + latency() : most);
  }
  return true;
}

}  // namespace sdi::gst
