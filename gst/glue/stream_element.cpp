#include "gst/glue/stream_element.h"

#include <utility>

namespace sdi::gst {
namespace {

/// Whether a query is about places in bytes. The output's are not the input's.
bool asks_in_bytes(GstQuery* query) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION) gst_query_parse_duration(query, &format, nullptr);
  if (GST_QUERY_TYPE(query) == GST_QUERY_POSITION) gst_query_parse_position(query, &format, nullptr);
  if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING)
    gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
  return format == GST_FORMAT_BYTES;
}

}  // namespace

StreamElement::StreamElement(GstElement* element)
    : Subclass(element), sink_(add_pad("sink")), source_(add_pad("src")), stream_{StreamOutput(source_)} {
  gst_pad_set_chain_function(sink_, pad_function<&StreamElement::chain>);
  gst_pad_set_event_function(sink_, pad_function<&StreamElement::sink_event>);
  gst_pad_set_query_function(sink_, pad_function<&StreamElement::sink_query>);
  gst_pad_set_event_function(source_, pad_function<&StreamElement::source_event>);
  gst_pad_set_query_function(source_, pad_function<&StreamElement::source_query>);
  // Caps written by a user may leave out the fields that have defaults.
  GST_PAD_SET_ACCEPT_INTERSECT(sink_);
}

void StreamElement::class_init(Class* klass, const Caps& input_caps, const Caps& output_caps) {
  add_pad_template(klass, "sink", GST_PAD_SINK, input_caps);
  add_pad_template(klass, "src", GST_PAD_SRC, output_caps);
  klass->change_state = vfunc<&StreamElement::change_state>;
}

void StreamElement::make_transparent() {
  is_transparent_ = true;
  GST_PAD_SET_PROXY_CAPS(sink_);
  GST_PAD_SET_PROXY_CAPS(source_);
  GST_PAD_SET_PROXY_ALLOCATION(sink_);
}

GstStateChangeReturn StreamElement::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) begin();
  const GstStateChangeReturn result = parent().change_state(element(), transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    stream_ = {StreamOutput(source_)};
    is_input_timed_ = false;
    end();
  }
  return result;
}

GstFlowReturn StreamElement::chain(GstPad* /*pad*/, GstBuffer* buffer) {
  Buffer owner(buffer);
  if (!stream_.has_segment) start_segment(GstSegment(output().segment()), GST_SEQNUM_INVALID, 0);
  try {
    take_buffer(std::move(owner));
  } catch (...) {
    stream_.has_failed = true;  // One error is enough.
    throw;
  }
  return output().take_flow();
}

void StreamElement::start_segment(const GstSegment& segment, guint32 seqnum, std::int64_t first_byte) {
  stream_.has_segment = true;
  if (!std::exchange(stream_.has_assumed_segment, false) ||
      !gst_segment_is_equal(&segment, &output().segment()))
    output().start_segment(segment, seqnum);
  restart(first_byte);
}

void StreamElement::assume_segment() {
  if (stream_.has_segment || std::exchange(stream_.has_assumed_segment, true)) return;
  if (!Event(gst_pad_get_sticky_event(source_, GST_EVENT_STREAM_START, 0)))
    output().forward(new_stream_start(source_));
  output().start_segment(GstSegment(output().segment()), GST_SEQNUM_INVALID);
  restart(0);
}

void StreamElement::take_segment(GstEvent* event) {
  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  const bool is_timed = segment.format == GST_FORMAT_TIME;
  is_input_timed_ = is_timed;
  if (!is_timed && stream_.has_segment) return;
  drain();
  const auto first_byte = static_cast<std::int64_t>(segment.format == GST_FORMAT_BYTES ? segment.start : 0);
  if (!is_timed) gst_segment_init(&segment, GST_FORMAT_TIME);
  start_segment(segment, GST_EVENT_SEQNUM(event), first_byte);
}

void StreamElement::take_gap(GstClockTime start, GstClockTime end) {
  drain();
  if (!is_transparent_) output().push_gap(end, start);
}

void StreamElement::finish() {
  try {
    if (stream_.has_failed) return;
    drain();
    end_stream();
    // At EOS there is no chain call to return this flow upstream. GST_FLOW_ERROR has been posted by the
    // element that returned it.
    if (const GstFlowReturn flow = output().take_flow(); flow == GST_FLOW_NOT_NEGOTIATED)
      GST_ELEMENT_FLOW_ERROR(element(), flow);
  } catch (...) {
    post_current_exception();
  }
}

bool StreamElement::follow(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      GstCaps* const caps = caps_in(event);
      if (stream_.caps && gst_caps_is_equal(stream_.caps.get(), caps)) return false;
      drain();
      take_caps(caps);
      stream_.caps.reset(gst_caps_ref(caps));
      return false;
    }
    case GST_EVENT_SEGMENT:
      take_segment(event);
      return false;
    case GST_EVENT_GAP: {
      GstClockTime start = 0;
      GstClockTime length = 0;
      gst_event_parse_gap(event, &start, &length);
      take_gap(start, start + (GST_CLOCK_TIME_IS_VALID(length) ? length : 0));
      return false;
    }
    case GST_EVENT_FLUSH_STOP:
      stream_.has_segment = stream_.has_assumed_segment = stream_.has_failed = false;
      discard();
      return true;
    case GST_EVENT_SEGMENT_DONE:
      drain();
      return true;
    case GST_EVENT_EOS:
      finish();
      return true;
    default:
      return true;
  }
}

bool StreamElement::sink_event(GstPad* /*pad*/, GstEvent* event) {
  Event owner(event);
  const bool goes_on = follow(event);
  if (is_transparent_) return output().pass(std::move(owner));
  return !goes_on || output().forward(std::move(owner));
}

bool StreamElement::sink_query(GstPad* pad, GstQuery* query) {
  // The output's memory is of no use to upstream.
  return (is_transparent_ || GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) &&
         gst_pad_query_default(pad, GST_OBJECT(element()), query);
}

bool StreamElement::source_event(GstPad* pad, GstEvent* event) {
  Event owner(event);
  GstFormat format = GST_FORMAT_UNDEFINED;
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK)
    gst_event_parse_seek(event, nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
  return (is_transparent_ || format != GST_FORMAT_BYTES) &&
         gst_pad_event_default(pad, GST_OBJECT(element()), owner.release());
}

bool StreamElement::source_query(GstPad* pad, GstQuery* query) {
  if ((!is_transparent_ && asks_in_bytes(query)) || !gst_pad_query_default(pad, GST_OBJECT(element()), query))
    return false;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    gboolean is_live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &is_live, &least, &most);
    const GstClockTime own = latency();
    gst_query_set_latency(query, is_live, least + own, GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
  }
  return true;
}

}  // namespace sdi::gst
