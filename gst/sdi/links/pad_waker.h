#pragma once

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace sdi::gst {

/// An aggregator that is not live sleeps until all its pads have data, which is for ever if one has ended its
/// segment, has no peer, or is starved because another is full. This keeps it going.
class PadWaker {
 public:
  static constexpr std::chrono::milliseconds kInterval{20};

  explicit PadWaker(GstAggregator* aggregator) : aggregator_(aggregator) {}

  /// Adds a probe to `pad`. Data or EOS on it sends EOS to the element's unlinked sink pads, and a flush
  /// flushes them.
  static void watch(GstPad* pad);

  void start();
  void stop() { thread_ = {}; }

  /// The aggregator is about to sleep. Within the interval, its `sink_event` gets a wake-up call.
  void note_sleep() { is_asleep_ = true; }
  static bool is_wake_up_call(GstEvent* event);

  /// If `is_awaiting`, the next note_lines() sends `sink_event` a call for lines at once.
  void await_lines(bool is_awaiting) { awaits_lines_ = is_awaiting; }
  void note_lines(GstPad* pad);
  static bool is_call_for_lines(GstEvent* event);

 private:
  GstAggregator* aggregator_;
  std::atomic<bool> is_asleep_ = false;
  std::atomic<bool> awaits_lines_ = false;
  std::jthread thread_;
};

}  // namespace sdi::gst
