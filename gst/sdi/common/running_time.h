#pragma once

#include <gst/base/gstaggregator.h>

#include <algorithm>
#include <optional>

#include "sdi/raster/durations.h"

namespace sdi::gst {

/// A time as the core counts it, limited so that sums and differences of a few cannot overflow.
inline Nanoseconds bounded(GstClockTime time) {
  return static_cast<Nanoseconds>(std::min<GstClockTime>(time, kLongestTime));
}

inline GstSegment segment_on(GstAggregatorPad* pad) {
  GST_OBJECT_LOCK(pad);
  const GstSegment segment = pad->segment;
  GST_OBJECT_UNLOCK(pad);
  return segment;
}

/// The running time of a buffer on `pad`, which is negative before the segment. Nothing if it has none.
inline std::optional<Nanoseconds> running_time_on(GstAggregatorPad* pad, GstBuffer* buffer) {
  const GstSegment segment = segment_on(pad);
  if (segment.format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID(buffer)) return std::nullopt;
  guint64 size = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer), &size);
  return sign * bounded(size);
}

}  // namespace sdi::gst
