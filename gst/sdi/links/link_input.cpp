#include "gst/sdi/links/link_input.h"

#include "gst/glue/element.h"
#include "gst/sdi/common/repairs_meta.h"

namespace sdi::gst {

std::optional<GstClockTimeDiff> LinkInput::running_time_of(GstBuffer* buffer) const {
  GST_OBJECT_LOCK(pad_);
  const GstSegment segment = pad_->segment;
  GST_OBJECT_UNLOCK(pad_);
  if (segment.format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID(buffer)) return std::nullopt;
  guint64 size = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer), &size);
  return sign * static_cast<GstClockTimeDiff>(size);
}

std::optional<LinkArrival> LinkInput::peek_pad() const {
  GstBuffer* const buffer = gst_aggregator_pad_peek_buffer(pad_);
  if (buffer == nullptr) return std::nullopt;
  const auto memory = std::make_shared<std::pair<Buffer, MappedBuffer>>(
      std::piecewise_construct, std::tuple(buffer), std::tuple(buffer, GST_MAP_READ));
  LinkArrival arrival{.memory = {memory, buffer}, .time = running_time_of(buffer)};
  // The base class makes an empty buffer of a GAP event.
  if (gst_buffer_get_size(buffer) == 0) {
    if (GST_BUFFER_DURATION_IS_VALID(buffer))
      arrival.duration = static_cast<GstClockTimeDiff>(GST_BUFFER_DURATION(buffer));
    return arrival;
  }
  if (!format_)
    throw NegotiationError(
        "sdilinkjoin needs frames of words with caps. Add sdiparse or sdidescramble before each input.");
  const ConstBytes bytes = memory->second.bytes();
  arrival.frame = {LinkClaim::of(*format_, bytes), bytes, repairs_of(buffer)};
  arrival.duration = static_cast<GstClockTimeDiff>(
      gst_util_uint64_scale_int(GST_SECOND, format_->frame_rate().den, format_->frame_rate().num));
  return arrival;
}

void LinkInput::drop_head() {
  if (held_.empty()) {
    gst_aggregator_pad_drop_buffer(pad_);
  } else {
    held_.pop_front();
  }
}

std::optional<GstClockTimeDiff> LinkInput::next_time() const {
  if (!held_.empty()) return held_.front().time;
  const Buffer buffer(gst_aggregator_pad_peek_buffer(pad_));
  return buffer ? running_time_of(buffer.get()) : std::nullopt;
}

bool LinkInput::look_ahead(std::size_t count) {
  const auto raster_of = [](const LinkArrival& arrival) {
    return arrival.frame ? arrival.frame->claim.format.raster() : Raster{};
  };
  while (held_.size() < count) {
    std::optional<LinkArrival> next = peek_pad();
    if (!next) return holds_all();
    if (!next->frame || (!held_.empty() && raster_of(*next) != raster_of(held_.front()))) break;
    held_.push_back(std::move(*next));
    gst_aggregator_pad_drop_buffer(pad_);
  }
  return true;
}

}  // namespace sdi::gst
