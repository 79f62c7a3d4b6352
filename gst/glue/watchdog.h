#pragma once

#include <atomic>
#include <functional>

#include "gst/glue/element.h"

namespace sdi::gst {

/// Notices when a live source stops sending. It is a member of its element.
class Watchdog {
 public:
  using OnSilence = std::function<void(GstClockTime since, GstClockTime now)>;

  /// While the silence lasts, `on_silence` gets the running times of its start and of now, at intervals,
  /// with the pad's stream lock held.
  Watchdog(const Element& element, GstPad* sink, OnSilence on_silence)
      : element_(&element), sink_(sink), on_silence_(std::move(on_silence)) {}
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog() { stop(); }

  void start(GstClockTime timeout);
  /// A call can still come after this, but not once the pad is inactive.
  void stop();
  void note_input() { quiet_since_ = GST_CLOCK_TIME_NONE; }

 private:
  void look() noexcept;

  const Element* element_;
  GstPad* sink_;
  OnSilence on_silence_;
  GstClockID ticks_ = nullptr;
  std::atomic<gint64> last_look_ = 0;
  std::atomic<GstClockTime> timeout_ = 0;
  std::atomic<GstClockTime> quiet_since_ = GST_CLOCK_TIME_NONE;
};

}  // namespace sdi::gst
