#pragma once

#include <functional>

#include "gst/glue/signal_status.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/hole_filler.h"
#include "sdi/live/timeline.h"

namespace sdi::gst {

/// Sends a receiver's frames from a source pad: caps, timestamps, holes, flags and reports.
/// It belongs to the streaming thread.
class FrameOutput : public FrameSink {
 public:
  FrameOutput(const Element& element, GstPad* pad, StreamOutput& output, FaultLog& fault_log,
              SignalStatus& status, OnLoss on_loss)
      : element_(&element),
        pad_(pad),
        output_(&output),
        fault_log_(&fault_log),
        status_(&status),
        filler_(output, on_loss) {}

  /// The output has a new segment. Frames that lie outside it are dropped.
  void restart(const TimelineOptions& options);
  void mark(std::int64_t bit, GstClockTime time);
  Timeline& timeline() { return timeline_; }

  FrameMemory open_frame(const Signal& signal) override;
  void deliver(const ReceivedFrame& frame) override;
  void report(const Fault& fault) override;
  /// Sends the frame that is waiting for the input's next timestamp, if there is one.
  void drain();

  bool has_had_signal() const { return has_had_signal_; }
  bool is_signal_lost() const { return is_signal_lost_; }
  /// No signal has come in time. `text` is the warning if there has never been one.
  void miss_signal(const std::string& text);
  /// Whether frames are to stand in before any has come, and lack their format.
  bool needs_format() const { return filler_.makes_frames() && !expected_ && !output_->sent_until(); }
  /// They take the first of `formats` that downstream does, and begin at `start`.
  void expect(const std::vector<Format>& formats, GstClockTime start);
  /// No frame will come before `time`.
  void cover_until(GstClockTime time);

  /// Called with each frame before it is pushed.
  std::function<void(const ReceivedFrame&, const Timeline::Slot&)> on_frame;

 private:
  struct Frame {
    ReceivedFrame received;
    Buffer buffer;
  };

  struct Expectation {
    Format format;
    GstClockTime start = 0;
  };

  void negotiate(const Signal& signal);
  void push_caps(const Format& format);
  /// Nothing for a piece of a frame whose time has been covered already.
  std::optional<Timeline::Slot> place(const ReceivedFrame& frame);
  void send(const ReceivedFrame& frame, Buffer buffer);
  void lose_signal();

  const Element* element_;
  GstPad* pad_;
  StreamOutput* output_;
  FaultLog* fault_log_;
  SignalStatus* status_;
  HoleFiller filler_;

  Buffer buffer_;
  std::optional<MappedBuffer> mapping_;
  std::optional<Frame> waiting_;

  std::optional<Signal> signal_;
  Format format_;  ///< The signal's, as downstream asks for it.
  std::optional<Format> sent_format_;
  std::string told_assumptions_;

  Timeline timeline_;
  std::optional<Expectation> expected_;
  std::uint64_t last_number_ = 0;
  bool has_had_signal_ = false;
  bool is_signal_lost_ = false;
  bool is_covering_ = false;  ///< Time has been covered since the last frame.
};

}  // namespace sdi::gst
