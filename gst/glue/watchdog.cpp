#include "gst/glue/watchdog.h"

#include <utility>

namespace sdi::gst {

void Watchdog::start(GstClockTime timeout) {
  constexpr GstClockTime kInterval = 10 * GST_MSECOND;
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
    // A long pause between looks means that the process was suspended. Input may be waiting, so that is no
    // silence.
    constexpr gint64 kLongestDoze = 250 * G_TIME_SPAN_MILLISECOND;
    const gint64 real_time = g_get_monotonic_time();
    if (real_time - last_look_.exchange(real_time) > kLongestDoze) note_input();
    if (!GST_CLOCK_TIME_IS_VALID(quiet_since_)) quiet_since_ = now;
    const GstClockTime since = quiet_since_;
    if (is_open && GST_CLOCK_TIME_IS_VALID(now) && now >= since && now - since >= timeout_)
      on_silence_(since, now);
    last_look_ = g_get_monotonic_time();
  } catch (...) {
    element_->post_current_exception();
  }
  GST_PAD_STREAM_UNLOCK(sink_);
}

}  // namespace sdi::gst
