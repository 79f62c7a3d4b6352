// The part of ReceiverElement that notices when a live source stops sending.

#include <utility>

#include "gst/sdi/common/receiver_element.h"

namespace sdi::gst {
namespace {

void watchdog_tick(GstElement* element, gpointer /*data*/) noexcept {
  self_of<ReceiverElement>(element).watch_input();
}

}  // namespace

void ReceiverElement::start_watchdog() {
  constexpr GstClockTime kInterval = 40 * GST_MSECOND;
  progress_.update([](Progress& progress) { progress.quiet_since = GST_CLOCK_TIME_NONE; });
  if (settings_.get().timeout_ms > 0 && is_live_upstream())
    watchdog_.start<watchdog_tick>(element(), kInterval);
}

void ReceiverElement::watch_input() noexcept {
  // If the streaming thread holds the lock, input is flowing.
  if (!GST_PAD_STREAM_TRYLOCK(sink_)) return;
  try {
    GST_OBJECT_LOCK(sink_);
    const bool is_open = !GST_PAD_IS_FLUSHING(sink_) && !GST_PAD_IS_EOS(sink_);
    GST_OBJECT_UNLOCK(sink_);
    const GstClockTime now = gst_element_get_current_running_time(element());
    if (is_open && GST_CLOCK_TIME_IS_VALID(now)) cover_silence(now);
  } catch (...) {
    post_current_exception();
  }
  GST_PAD_STREAM_UNLOCK(sink_);
}

void ReceiverElement::cover_silence(GstClockTime now) {
  const bool has_had_input = std::exchange(state_->has_had_input, false);
  progress_.update([&](Progress& progress) {
    if (has_had_input || !GST_CLOCK_TIME_IS_VALID(progress.quiet_since)) progress.quiet_since = now;
  });
  const Progress progress = progress_.get();
  if (now < progress.quiet_since + settings_.get().timeout_ms * GST_MSECOND) return;

  // Bare words that come later need not go on from these. A translation has its own state, and can tell.
  if (keeps_places() && state_->has_found_signal) drain();
  state_->output.report({FaultKind::signal_lost});
  const GstClockTime settled = now - std::min(now, progress.frame_duration + translation_latency());
  const GstClockTime time =
      gst_segment_position_from_running_time(&progress.segment, GST_FORMAT_TIME, settled);
  if (GST_CLOCK_TIME_IS_VALID(time)) state_->output.push_gap_until(time);
}

}  // namespace sdi::gst
