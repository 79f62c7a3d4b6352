// The part of ReceiverElement that treats its input as a file: pulling, duration and seeking.

#include <algorithm>
#include <cmath>

#include "gst/sdi/common/receiver_element.h"

namespace sdi::gst {
namespace {

/// Large enough to make the cost of a read small, and small enough to stay in the second-level cache.
constexpr guint kPullBytes = 256 * 1024;

Event with_seqnum(GstEvent* event, guint32 seqnum) {
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, seqnum);
  return Event(event);
}

bool can_pull(GstPad* sink) {
  const Query query(gst_query_new_scheduling());
  return gst_pad_peer_query(sink, query.get()) &&
         gst_query_has_scheduling_mode_with_flags(query.get(), GST_PAD_MODE_PULL,
                                                  GST_SCHEDULING_FLAG_SEEKABLE);
}

bool can_seek_in_bytes(GstPad* sink) {
  const Query query(gst_query_new_seeking(GST_FORMAT_BYTES));
  gboolean is_seekable = FALSE;
  if (gst_pad_peer_query(sink, query.get()))
    gst_query_parse_seeking(query.get(), nullptr, &is_seekable, nullptr, nullptr);
  return is_seekable || GST_PAD_MODE(sink) == GST_PAD_MODE_PULL;
}

/// Half a frame early, in case damage has shifted the frames. Without a grid, the file is read from its
/// start.
std::int64_t byte_before(GstClockTime time, const std::optional<FrameGrid>& origin) {
  if (!origin) return 0;
  const double bit = static_cast<double>(origin->first_bit) +
                     (static_cast<double>(origin->frame_at(time)) - 0.5) * origin->frame_bits;
  return static_cast<std::int64_t>(std::clamp(bit / 8, 0.0, 1e17));
}

}  // namespace

bool ReceiverElement::activate(GstPad* pad) {
  // Caps come only in push mode, so pull only from a source that would send none, or only a typefinder's.
  const Caps offered(gst_pad_peer_query_caps(pad, nullptr));
  const bool has_hints = gst_caps_get_size(offered.get()) > 0 &&
                         (gst_structure_has_field(gst_caps_get_structure(offered.get(), 0), "packing") ||
                          gst_structure_has_field(gst_caps_get_structure(offered.get(), 0), "mode"));
  return (!has_hints && !takes_datagrams() && can_pull(pad) &&
          gst_pad_activate_mode(pad, GST_PAD_MODE_PULL, TRUE)) ||
         gst_pad_activate_mode(pad, GST_PAD_MODE_PUSH, TRUE);
}

bool ReceiverElement::activate_mode(GstPad* pad, GstPadMode mode, gboolean is_active) {
  if (mode != GST_PAD_MODE_PULL) return true;
  return is_active ? start_pulling() : gst_pad_stop_task(pad);
}

bool ReceiverElement::start_pulling() {
  const GstTaskFunction loop = [](gpointer object) noexcept {
    const GstFlowReturn flow = detail::call<&ReceiverElement::pull_block, GstFlowReturn>(object);
    if (flow != GST_FLOW_OK) detail::call<&ReceiverElement::stop_pulling, void>(object, flow);
  };
  return gst_pad_start_task(sink_, loop, element(), nullptr);
}

GstFlowReturn ReceiverElement::pull_block() {
  if (!Event(gst_pad_get_sticky_event(src_, GST_EVENT_STREAM_START, 0))) {
    GstEvent* const start =
        gst_event_new_stream_start(take_string(gst_pad_create_stream_id(src_, element(), nullptr)).c_str());
    gst_event_set_group_id(start, gst_util_group_id_next());
    gst_pad_push_event(src_, start);
  }
  if (!state_->has_segment) start_segment(progress_.get().segment, GST_SEQNUM_INVALID, 0);

  GstBuffer* filled = nullptr;
  const GstFlowReturn flow = gst_pad_pull_range(sink_, state_->next_byte, kPullBytes, &filled);
  const Buffer block(filled);
  if (flow == GST_FLOW_OK && gst_buffer_get_size(filled) > 0) return receive(filled);
  if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS) return flow;
  drain();
  require_signal();
  const GstFlowReturn last_flow = state_->output.take_flow();
  return last_flow == GST_FLOW_OK ? GST_FLOW_EOS : last_flow;
}

void ReceiverElement::stop_pulling(GstFlowReturn flow) {
  gst_pad_pause_task(sink_);
  if (flow == GST_FLOW_FLUSHING) return;
  if (flow == GST_FLOW_EOS) state_->output.push_segment();

  const GstSegment segment = progress_.get().segment;
  if (flow == GST_FLOW_EOS && (segment.flags & GST_SEGMENT_FLAG_SEGMENT) != 0) {
    const auto end = static_cast<gint64>(
        GST_CLOCK_TIME_IS_VALID(segment.stop) ? segment.stop : duration().value_or(progress_.get().position));
    GstMessage* const done = gst_message_new_segment_done(GST_OBJECT(element()), GST_FORMAT_TIME, end);
    gst_message_set_seqnum(done, state_->seqnum);
    gst_element_post_message(element(), done);
    gst_pad_push_event(
        src_, with_seqnum(gst_event_new_segment_done(GST_FORMAT_TIME, end), state_->seqnum).release());
    return;
  }
  // Whoever returned an error has posted it, and a second would only bury that.
  if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR) GST_ELEMENT_FLOW_ERROR(element(), flow);
  gst_pad_push_event(src_, with_seqnum(gst_event_new_eos(), state_->seqnum).release());
}

std::optional<GstClockTime> ReceiverElement::duration() const {
  const std::optional<FrameGrid> origin = progress_.get().origin;
  gint64 bytes = 0;
  if (!origin || !gst_pad_peer_query_duration(sink_, GST_FORMAT_BYTES, &bytes) || bytes <= 0)
    return std::nullopt;
  // The first few lines of a frame hold no picture, and make no frame.
  constexpr double kBlankPart = 0.02;
  return origin->time_of(
      static_cast<std::uint64_t>(std::max(1.0, std::ceil(origin->frames_to(8 * bytes) - kBlankPart))));
}

bool ReceiverElement::src_query(GstPad* pad, GstQuery* query) {
  const Progress progress = progress_.get();
  const auto ask_upstream = [&] { return gst_pad_query_default(pad, GST_OBJECT(element()), query); };
  GstFormat format = GST_FORMAT_UNDEFINED;
  const auto in_format = [&](GstClockTime time) {
    return static_cast<gint64>(
        format == GST_FORMAT_DEFAULT && progress.origin ? progress.origin->frame_at(time) : time);
  };
  const auto is_ours = [&] {
    return format == GST_FORMAT_TIME || (format == GST_FORMAT_DEFAULT && progress.origin);
  };

  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    if (!ask_upstream()) return false;
    gboolean is_live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query, &is_live, &least, &most);
    // A frame is stamped with the time of its first word, and leaves with its last.
    const GstClockTime own = progress.frame_duration + translation_latency();
    gst_query_set_latency(query, is_live, least + own, GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
    return true;
  }
  if (progress.is_upstream_timed || takes_datagrams()) return ask_upstream();

  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION: {
      gst_query_parse_duration(query, &format, nullptr);
      const std::optional<GstClockTime> length = is_ours() ? duration() : std::nullopt;
      if (length) gst_query_set_duration(query, format, in_format(*length));
      return length.has_value();
    }
    case GST_QUERY_POSITION:
      gst_query_parse_position(query, &format, nullptr);
      if (is_ours()) gst_query_set_position(query, format, in_format(progress.position));
      return is_ours();
    case GST_QUERY_SEEKING: {
      gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
      const std::optional<GstClockTime> length = is_ours() ? duration() : std::nullopt;
      gst_query_set_seeking(query, format, is_ours() && can_seek_in_bytes(sink_), 0,
                            length ? in_format(*length) : -1);
      return true;
    }
    default:
      return ask_upstream();
  }
}

bool ReceiverElement::src_event(GstPad* pad, GstEvent* event) {
  if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK || progress_.get().is_upstream_timed) {
    return gst_pad_event_default(pad, GST_OBJECT(element()), event);
  }
  const Event owner(event);
  return seek(event);
}

bool ReceiverElement::seek(GstEvent* event) {
  gdouble rate = 0;
  GstFormat format = GST_FORMAT_UNDEFINED;
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  GstSeekType start_type = GST_SEEK_TYPE_NONE;
  GstSeekType stop_type = GST_SEEK_TYPE_NONE;
  gint64 start = 0;
  gint64 stop = 0;
  gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  const Progress progress = progress_.get();
  if (format == GST_FORMAT_DEFAULT && progress.origin) {
    for (gint64* const frames : {&start, &stop})
      *frames = *frames > 0 ? static_cast<gint64>(progress.origin->time_of(*frames)) : *frames;
    format = GST_FORMAT_TIME;
  }
  if (format != GST_FORMAT_TIME || rate <= 0 || (flags & GST_SEEK_FLAG_INSTANT_RATE_CHANGE) != 0)
    return false;

  GstSegment segment = progress.segment;
  segment.duration = duration().value_or(GST_CLOCK_TIME_NONE);
  segment.position = std::min(progress.position + progress.frame_duration, segment.stop);
  if (!gst_segment_do_seek(&segment, rate, format, flags, start_type, start, stop_type, stop, nullptr))
    return false;
  if (start_type == GST_SEEK_TYPE_NONE)
    segment.start = segment.time = segment.position = std::max(segment.start, progress.position);
  if ((flags & GST_SEEK_FLAG_KEY_UNIT) != 0 && progress.origin) {
    segment.start = segment.time = segment.position =
        progress.origin->time_of(progress.origin->frame_at(segment.start));
  }
  segment.offset = 0;

  const std::int64_t byte = byte_before(segment.start, progress.origin);
  const guint32 seqnum = gst_event_get_seqnum(event);
  const bool is_flushing = (flags & GST_SEEK_FLAG_FLUSH) != 0;
  if (GST_PAD_MODE(sink_) == GST_PAD_MODE_PULL) return seek_while_pulling(segment, seqnum, byte, is_flushing);

  progress_.update([&](Progress& shared) { shared.pending_seek = {segment, seqnum}; });
  GstEvent* const in_bytes =
      gst_event_new_seek(1.0, GST_FORMAT_BYTES, is_flushing ? GST_SEEK_FLAG_FLUSH : GST_SEEK_FLAG_NONE,
                         GST_SEEK_TYPE_SET, byte, GST_SEEK_TYPE_NONE, -1);
  if (gst_pad_push_event(sink_, with_seqnum(in_bytes, seqnum).release())) return true;
  progress_.update([](Progress& shared) { shared.pending_seek.reset(); });
  return false;
}

bool ReceiverElement::seek_while_pulling(const GstSegment& segment, guint32 seqnum, std::int64_t byte,
                                         bool is_flushing) {
  if (is_flushing) {
    for (GstPad* const pad : {src_, sink_})
      gst_pad_push_event(pad, with_seqnum(gst_event_new_flush_start(), seqnum).release());
  }
  gst_pad_pause_task(sink_);
  const std::unique_ptr<GRecMutex, decltype(&g_rec_mutex_unlock)> stream_lock(GST_PAD_GET_STREAM_LOCK(sink_),
                                                                              g_rec_mutex_unlock);
  g_rec_mutex_lock(stream_lock.get());
  if (is_flushing) {
    for (GstPad* const pad : {sink_, src_})
      gst_pad_push_event(pad, with_seqnum(gst_event_new_flush_stop(TRUE), seqnum).release());
  }
  if (GST_PAD_MODE(sink_) != GST_PAD_MODE_PULL) return false;
  start_segment(segment, seqnum, byte);
  return start_pulling();
}

}  // namespace sdi::gst
