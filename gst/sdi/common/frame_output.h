#pragma once

#include <functional>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/timeline.h"

namespace sdi::gst {

/// Sends a receiver's frames from a source pad: caps, segment, timestamps, gaps, flags and reports.
/// It belongs to the streaming thread.
class FrameOutput : public FrameSink {
 public:
  FrameOutput(const Element& element, GstPad* pad, FaultLog& fault_log)
      : element_(&element), pad_(pad), fault_log_(&fault_log) {}

  /// Frames that follow belong to `segment`, and are dropped if they lie outside it.
  void start_segment(const GstSegment& segment, guint32 seqnum, Timeline timeline);
  Timeline& timeline() { return timeline_; }

  FrameMemory open_frame(const Signal& signal) override;
  void deliver(const ReceivedFrame& frame) override;
  void report(const Fault& fault) override;

  /// While the signal is lost, tells downstream that time goes on. The input has reached `bit`.
  void pass_time(std::int64_t bit);
  /// Tells downstream that no frame will come before `time`.
  void push_gap_until(GstClockTime time);
  /// Sends the segment, if no frame has.
  void push_segment();

  /// The first flow other than OK since the last call.
  GstFlowReturn take_flow();

  /// Called with each frame before it is pushed.
  std::function<void(const ReceivedFrame&, const Timeline::Slot&)> on_frame;

 private:
  void negotiate(const Signal& signal);
  void push_caps(const Format& format);

  const Element* element_;
  GstPad* pad_;
  FaultLog* fault_log_;

  FramePool pool_;
  Buffer buffer_;
  std::optional<MappedBuffer> mapping_;

  std::optional<Signal> signal_;
  Packing packing_ = Packing::u16le;
  std::optional<Format> sent_format_;
  std::string told_assumptions_;

  GstSegment segment_{};
  Event pending_segment_;
  Timeline timeline_;
  std::optional<GstClockTime> sent_until_;
  std::uint64_t last_number_ = 0;
  bool is_signal_lost_ = false;
  bool is_discont_ = true;
  GstFlowReturn flow_ = GST_FLOW_OK;
};

}  // namespace sdi::gst
