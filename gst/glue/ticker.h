#pragma once

#include <gst/gst.h>

namespace sdi::gst {

/// Calls a function of an element at intervals, on a thread that may block. A call can still come after
/// stop().
class Ticker {
 public:
  Ticker() = default;
  Ticker(const Ticker&) = delete;
  Ticker& operator=(const Ticker&) = delete;
  ~Ticker() { stop(); }

  template <GstElementCallAsyncFunc Tick>
  void start(GstElement* element, GstClockTime interval) {
    stop();
    GstClock* const clock = gst_system_clock_obtain();
    id_ = gst_clock_new_periodic_id(clock, gst_clock_get_time(clock) + interval, interval);
    gst_object_unref(clock);
    const GstClockCallback hand_over = [](GstClock*, GstClockTime, GstClockID,
                                          gpointer target) noexcept -> gboolean {
      gst_element_call_async(GST_ELEMENT(target), Tick, nullptr, nullptr);
      return TRUE;
    };
    gst_clock_id_wait_async(id_, hand_over, gst_object_ref(element), gst_object_unref);
  }

  void stop() {
    if (id_ == nullptr) return;
    gst_clock_id_unschedule(id_);
    gst_clock_id_unref(id_);
    id_ = nullptr;
  }

 private:
  GstClockID id_ = nullptr;
};

}  // namespace sdi::gst
