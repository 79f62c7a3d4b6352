#include "gst/net/epoch_time.h"

#include <ctime>

#include "gst/glue/handles.h"

namespace sdi::gst {
namespace {

bool counts_tai(GstClock* clock) {
  if (std::string_view(G_OBJECT_TYPE_NAME(clock)) == "GstPtpClock") return true;
  GstClockType type = GST_CLOCK_TYPE_OTHER;
  if (GST_IS_SYSTEM_CLOCK(clock)) g_object_get(clock, "clock-type", &type, nullptr);
  return type == GST_CLOCK_TYPE_TAI;
}

}  // namespace

GstClockTime system_tai() {
  timespec now{};
  clock_gettime(CLOCK_TAI, &now);
  return GST_TIMESPEC_TO_TIME(now);
}

std::optional<GstClockTimeDiff> epoch_of_running_time(GstElement* element) {
  GST_OBJECT_LOCK(element);
  const bool is_playing = GST_STATE_TARGET(element) == GST_STATE_PLAYING;
  GST_OBJECT_UNLOCK(element);
  const Object<GstClock> clock(gst_element_get_clock(element));
  if (!clock || !is_playing) return std::nullopt;
  const auto base = static_cast<GstClockTimeDiff>(gst_element_get_base_time(element));
  return counts_tai(clock.get()) ? base
                                 : base + GST_CLOCK_DIFF(gst_clock_get_time(clock.get()), system_tai());
}

}  // namespace sdi::gst
