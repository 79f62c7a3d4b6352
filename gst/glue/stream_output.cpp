#include "gst/glue/stream_output.h"

#include <utility>

namespace sdi::gst {

bool StreamOutput::set_caps(const GstCaps* caps) {
  const Caps current(gst_pad_get_current_caps(pad_));
  return (current && gst_caps_is_equal(current.get(), caps)) ||
         gst_pad_set_caps(pad_, const_cast<GstCaps*>(caps));
}

bool StreamOutput::set_caps_and_find_pool(const GstCaps* caps) {
  if (!set_caps(caps)) return false;
  const Query query(gst_query_new_allocation(const_cast<GstCaps*>(caps), TRUE));
  gst_pad_peer_query(pad_, query.get());
  pool_.take_offer(query.get());
  return true;
}

void StreamOutput::start_segment(const GstSegment& segment, guint32 seqnum) {
  segment_ = segment;
  hold(with_seqnum(gst_event_new_segment(&segment), seqnum));
  sent_until_.reset();
  is_discont_ = true;
  flow_ = GST_FLOW_OK;
}

void StreamOutput::hold(Event event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  std::erase_if(held_, [&](const Event& held) { return GST_EVENT_TYPE(held.get()) == type; });
  held_.insert(type == GST_EVENT_SEGMENT ? held_.begin() : held_.end(), std::move(event));
}

void StreamOutput::push_held_events() {
  for (Event& event : std::exchange(held_, {})) gst_pad_push_event(pad_, event.release());
}

void StreamOutput::push(Buffer buffer) {
  if (!is_flowing()) return;
  push_held_events();
  if (GST_BUFFER_PTS_IS_VALID(buffer.get()) && GST_BUFFER_DURATION_IS_VALID(buffer.get()))
    sent_until_ = GST_BUFFER_PTS(buffer.get()) + GST_BUFFER_DURATION(buffer.get());
  if (std::exchange(is_discont_, false)) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  flow_ = gst_pad_push(pad_, buffer.release());
}

bool StreamOutput::push_gap(GstClockTime end, GstClockTime start) {
  if (segment_.rate > 0) start = sent_until_.value_or(start);
  if (end <= start || !gst_pad_has_current_caps(pad_)) return false;
  push_held_events();
  gst_pad_push_event(pad_, gst_event_new_gap(start, end - start));
  sent_until_ = end;
  is_discont_ = true;
  return true;
}

bool StreamOutput::forward(Event event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  if (type == GST_EVENT_FLUSH_STOP) {
    std::erase_if(held_, [](const Event& held) { return GST_EVENT_TYPE(held.get()) == GST_EVENT_SEGMENT; });
    flow_ = GST_FLOW_OK;
  } else if (type > GST_EVENT_CAPS && GST_EVENT_IS_SERIALIZED(event.get())) {
    if (type == GST_EVENT_EOS || gst_pad_has_current_caps(pad_)) {
      push_held_events();
    } else if (GST_EVENT_IS_STICKY(event.get())) {
      hold(std::move(event));
      return true;
    }
  }
  return gst_pad_push_event(pad_, event.release());
}

bool StreamOutput::pass(Event event) {
  if (GST_EVENT_IS_SERIALIZED(event.get())) {
    held_.clear();
    is_discont_ = false;
  }
  return gst_pad_push_event(pad_, event.release());
}

GstFlowReturn StreamOutput::take_flow() { return std::exchange(flow_, GST_FLOW_OK); }

}  // namespace sdi::gst
