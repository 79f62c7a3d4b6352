#include "gst/glue/puller.h"

#include <utility>

namespace sdi::gst {

bool Puller::can_pull() const {
  const Query query(gst_query_new_scheduling());
  return gst_pad_peer_query(sink_, query.get()) &&
         gst_query_has_scheduling_mode_with_flags(query.get(), GST_PAD_MODE_PULL,
                                                  GST_SCHEDULING_FLAG_SEEKABLE);
}

bool Puller::set_active(bool is_active) {
  if (!is_active) return gst_pad_stop_task(sink_);
  *this = Puller(*element_, sink_);
  return start_task();
}

bool Puller::start_task() {
  const GstTaskFunction loop = [](gpointer self) noexcept { static_cast<Puller*>(self)->pull_block(); };
  return gst_pad_start_task(sink_, loop, this, nullptr);
}

void Puller::send(GstEvent* event) const {
  GST_PAD_EVENTFUNC(sink_)(sink_, GST_OBJECT(element_->element()), event);
}

void Puller::pull_block() {
  // Large enough to make the cost of a read small, and small enough to stay in the second-level cache.
  constexpr guint kBlockBytes = 256 * 1024;
  GstElement* const element = element_->element();
  if (std::exchange(owes_stream_start_, false) &&
      !Event(gst_pad_get_sticky_event(sink_, GST_EVENT_STREAM_START, 0))) {
    const Object<GstPad> source(gst_element_get_static_pad(element, "src"));
    send(new_stream_start(source.get()).release());
  }
  if (std::exchange(owes_segment_, false)) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    segment.start = next_byte_;
    send(with_seqnum(gst_event_new_segment(&segment), seqnum_).release());
  }

  GstBuffer* filled = nullptr;
  GstFlowReturn flow = gst_pad_pull_range(sink_, next_byte_, kBlockBytes, &filled);
  if (Buffer block(filled); flow == GST_FLOW_OK) {
    const auto size = static_cast<gint64>(gst_buffer_get_size(filled));
    next_byte_ += size;
    flow = size > 0 ? GST_PAD_CHAINFUNC(sink_)(sink_, GST_OBJECT(element), block.release()) : GST_FLOW_EOS;
  }
  if (flow == GST_FLOW_OK) return;

  gst_pad_pause_task(sink_);
  if (flow == GST_FLOW_FLUSHING) return;
  // Whoever returned an error has posted it, and a second would only bury that.
  if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR) GST_ELEMENT_FLOW_ERROR(element, flow);
  const bool ends_segment = flow == GST_FLOW_EOS && is_segment_seek_;
  send(with_seqnum(
           ends_segment ? gst_event_new_segment_done(GST_FORMAT_BYTES, next_byte_) : gst_event_new_eos(),
           seqnum_)
           .release());
}

bool Puller::seek(GstEvent* event) {
  const Event owner(event);
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  gint64 byte = 0;
  gst_event_parse_seek(event, nullptr, nullptr, &flags, nullptr, &byte, nullptr, nullptr);
  const auto flush_both_ways = [&](GstEvent* flush) {
    Event marked = with_seqnum(flush, GST_EVENT_SEQNUM(event));
    if ((flags & GST_SEEK_FLAG_FLUSH) == 0) return;
    gst_pad_push_event(sink_, gst_event_ref(flush));
    send(marked.release());
  };
  flush_both_ways(gst_event_new_flush_start());
  gst_pad_pause_task(sink_);
  const StreamLock lock(GST_PAD_GET_STREAM_LOCK(sink_));
  flush_both_ways(gst_event_new_flush_stop(TRUE));
  owes_segment_ = true;
  is_segment_seek_ = (flags & GST_SEEK_FLAG_SEGMENT) != 0;
  next_byte_ = byte;
  seqnum_ = GST_EVENT_SEQNUM(event);
  return GST_PAD_MODE(sink_) == GST_PAD_MODE_PULL && start_task();
}

}  // namespace sdi::gst
