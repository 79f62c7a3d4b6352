#pragma once

#include <gst/gst.h>

#include <optional>

namespace sdi::gst {

/// The system's TAI clock, in nanoseconds since 1970.
GstClockTime system_tai();

/// The time in TAI at which the running time of a playing element was 0. A pipeline clock that is PTP or TAI
/// gives it exactly. Nothing unless the element is playing, or about to.
std::optional<GstClockTimeDiff> epoch_of_running_time(GstElement* element);

}  // namespace sdi::gst
