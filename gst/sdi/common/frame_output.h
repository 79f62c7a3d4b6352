#pragma once

#include <functional>

#include "gst/glue/stream_output.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/timeline.h"

namespace sdi::gst {

/// Sends a receiver's frames from a source pad: caps, timestamps, gaps, flags and reports.
/// It belongs to the streaming thread.
class FrameOutput : public FrameSink {
 public:
  FrameOutput(const Element& element, GstPad* pad, StreamOutput& output, FaultLog& fault_log)
      : element_(&element), pad_(pad), output_(&output), fault_log_(&fault_log) {}

  /// The output has a new segment. Frames that lie outside it are dropped.
  void restart(Timeline timeline);
  Timeline& timeline() { return timeline_; }

  FrameMemory open_frame(const Signal& signal) override;
  void deliver(const ReceivedFrame& frame) override;
  void report(const Fault& fault) override;

  /// While the signal is lost, tells downstream that time goes on. The input has reached `bit`.
  void pass_time(std::int64_t bit);
  /// Tells downstream that no frame will come before `time`.
  void push_gap_until(GstClockTime time);

  /// Called with each frame before it is pushed.
  std::function<void(const ReceivedFrame&, const Timeline::Slot&)> on_frame;

 private:
  void negotiate(const Signal& signal);
  void push_caps(const Format& format);

  const Element* element_;
  GstPad* pad_;
  StreamOutput* output_;
  FaultLog* fault_log_;

  Buffer buffer_;
  std::optional<MappedBuffer> mapping_;

  std::optional<Signal> signal_;
  Format format_;  ///< The signal's, as downstream asks for it.
  std::optional<Format> sent_format_;
  std::string told_assumptions_;

  Timeline timeline_;
  std::uint64_t last_number_ = 0;
  bool is_signal_lost_ = false;
};

}  // namespace sdi::gst
