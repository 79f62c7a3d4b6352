#include "gst/sdi/anc/mux_pad.h"

#include <utility>

#include "sdi/raster/mode.h"

namespace sdi::gst {
namespace {

constexpr Nanoseconds kFarAhead = 2 * GST_SECOND;
constexpr const char* kEndsSegment = "sdi-ends-segment";

}  // namespace

void ignore_latency_limit(GstPad* sink) {
  const GstPadProbeCallback on_answer = [](GstPad* /*pad*/, GstPadProbeInfo* info,
                                           gpointer /*data*/) noexcept {
    if (GstQuery* const query = GST_PAD_PROBE_INFO_QUERY(info); GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
      gboolean is_live = FALSE;
      GstClockTime least = 0;
      gst_query_parse_latency(query, &is_live, &least, nullptr);
      gst_query_set_latency(query, is_live, GST_CLOCK_TIME_IS_VALID(least) ? least : 0, GST_CLOCK_TIME_NONE);
    }
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(sink,
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PULL),
                    on_answer, nullptr, nullptr);
}

Event segment_end_marker(GstAggregatorPad* pad) {
  const Event last(gst_pad_get_sticky_event(GST_PAD(pad), GST_EVENT_SEGMENT, 0));
  if (!last || segment_in(last.get()).format != GST_FORMAT_TIME) return nullptr;
  Event marker(gst_event_new_gap(segment_in(last.get()).start, GST_CLOCK_TIME_NONE));
  gst_structure_set(gst_event_writable_structure(marker.get()), kEndsSegment, G_TYPE_BOOLEAN, TRUE, nullptr);
  return marker;
}

bool MuxPad::Item::is_gap() const {
  return GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer.get()) == 0;
}

Nanoseconds MuxPad::Item::duration() const {
  return GST_BUFFER_DURATION_IS_VALID(buffer.get()) ? bounded(GST_BUFFER_DURATION(buffer.get())) : 0;
}

std::optional<MuxPad::Item> MuxPad::head() const {
  Buffer buffer(is_at_segment_end_ ? nullptr : gst_aggregator_pad_peek_buffer(get()));
  if (!buffer) return std::nullopt;
  const std::optional<Nanoseconds> time = running_time_on(get(), buffer.get());
  return Item{std::move(buffer), time};
}

std::optional<MuxPad::Item> MuxPad::peek(Nanoseconds now) {
  while (held_.empty() || is_in_doubt_) {
    std::optional<Item> next = head();
    if (held_.empty() && (!next || next->time.value_or(now) <= now + kFarAhead)) return next;
    if (!next && !is_at_end()) return std::nullopt;

    const bool goes_back =
        next && next->time && !held_.empty() && *next->time < held_.front().time.value_or(0) - kFarAhead / 2;
    if (goes_back) {
      for (Item& item : held_) item.time.reset();
      strays_ += static_cast<int>(held_.size());
    }
    const bool is_in_frame = next && GST_BUFFER_FLAG_IS_SET(next->buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    is_in_doubt_ = next && !goes_back && held_.size() < (is_in_frame ? kMaxCustomLines : most_doubted_);
    if (is_in_doubt_) {
      held_.push_back(std::move(*next));
      gst_aggregator_pad_drop_buffer(get());
    }
  }
  return Item{Buffer(gst_buffer_ref(held_.front().buffer.get())), held_.front().time};
}

std::optional<Nanoseconds> MuxPad::next_time() const {
  if (!held_.empty()) return held_.front().time;
  const std::optional<Item> next = head();
  return next ? next->time : std::nullopt;
}

void MuxPad::drop() {
  if (held_.empty()) {
    gst_aggregator_pad_drop_buffer(get());
  } else {
    held_.pop_front();
  }
}

void MuxPad::drop_spent() {
  if (std::exchange(is_spent_, false)) drop();
}

int MuxPad::take_strays() { return std::exchange(strays_, 0); }

bool MuxPad::believe() {
  is_in_doubt_ = false;
  return !held_.empty();
}

void MuxPad::follow(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_GAP)
    is_at_segment_end_ = gst_structure_has_field(gst_event_get_structure(event), kEndsSegment) != FALSE;
}

bool MuxPad::will_end_segment() const {
  return get() != nullptr && !is_at_end() && (segment_on(get()).flags & GST_SEGMENT_FLAG_SEGMENT) != 0;
}

void MuxPad::pass_segment_end() {
  if (!is_at_segment_end_) return;
  flush();
  gst_aggregator_pad_drop_buffer(get());
}

void MuxPad::flush() {
  held_.clear();
  is_in_doubt_ = is_spent_ = is_at_segment_end_ = false;
}

}  // namespace sdi::gst
