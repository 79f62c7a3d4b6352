#include "gst/glue/watchdog.h"

#include <utility>

namespace sdi::gst {

void Watchdog::start(GstClockTime timeout) {
  constexpr GstClockTime kInterval = 40 * GST_MSECOND;
  stop();
  note_input();
  timeout_ = timeout;
  const Object<GstClock> clock(gst_system_clock_obtain());
  ticks_ = gst_clock_new_periodic_id(clock.get(), gst_clock_get_time(clock.get()) + kInterval, kInterval);
  // The clock's own thread must not block.
  const GstClockCallback hand_over = [](GstClock*, GstClockTime, GstClockID,
                                        gpointer self) noexcept -> gboolean {
    const GstElementCallAsyncFunc call = [](GstElement*, gpointer data) {
      static_cast<Watchdog*>(data)->look();
    };
    gst_element_call_async(static_cast<Watchdog*>(self)->element_->element(), call, self, nullptr);
    return TRUE;
  };
  gst_object_ref(element_->element());
  gst_clock_id_wait_async(ticks_, hand_over, this, [](gpointer self) {
    gst_object_unref(static_cast<Watchdog*>(self)->element_->element());
  });
}

void Watchdog::stop() {
  if (ticks_ == nullptr) return;
  gst_clock_id_unschedule(ticks_);
  gst_clock_id_unref(std::exchange(ticks_, nullptr));
}

void Watchdog::look() noexcept {
  // If the streaming thread holds the lock, input is flowing.
  if (!GST_PAD_STREAM_TRYLOCK(sink_)) return;
  try {
    GST_OBJECT_LOCK(sink_);
    const bool is_open = !GST_PAD_IS_FLUSHING(sink_) && !GST_PAD_IS_EOS(sink_);
    GST_OBJECT_UNLOCK(sink_);
    const GstClockTime now = gst_element_get_current_running_time(element_->element());
    if (!GST_CLOCK_TIME_IS_VALID(quiet_since_)) quiet_since_ = now;
    if (is_open && GST_CLOCK_TIME_IS_VALID(now) && now >= quiet_since_ + timeout_) on_silence_(now);
  } catch (...) {
    element_->post_current_exception();
  }
  GST_PAD_STREAM_UNLOCK(sink_);
}

}  // namespace sdi::gst
