#pragma once

#include <functional>

#include "gst/glue/signal_status.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/hole_filler.h"
#include "sdi/live/timeline.h"

namespace sdi::gst {

/// Sends a receiver's frames from a source pad: caps, timestamps, holes, flags and reports.
/// It belongs to the streaming thread.
///
/// Slices go out as they come while the signal is steady. Any other frame is gathered, and cut up once its
/// caps and time are known.
class FrameOutput : public LineSink {
 public:
  FrameOutput(const Element& element, GstPad* pad, StreamOutput& output, FaultLog& fault_log,
              SignalStatus& status, OnLoss on_loss, int slice_lines)
      : element_(&element),
        pad_(pad),
        output_(&output),
        fault_log_(&fault_log),
        status_(&status),
        wanted_slice_lines_(slice_lines),
        cutter_(pad, output),
        filler_(output, cutter_, on_loss) {}

  /// The output has a new segment. Frames that lie outside it are dropped.
  void restart(const TimelineOptions& options);
  void mark(std::int64_t bit, GstClockTime time);
  Timeline& timeline() { return timeline_; }

  FrameMemory open_frame(const Signal& signal) override;
  Bytes pass_slice(const ReceivedFrame& frame) override;
  void deliver(const ReceivedFrame& frame) override;
  void report(const Fault& fault) override;
  /// Sends the frame that is waiting for the input's next timestamp, if there is one.
  void drain();
  /// Whether some slices of a frame have gone. Nothing else can until the rest have.
  bool is_in_mid_frame() const { return sending_.has_value(); }
  /// The share of a frame of `format` for which a line of a steady signal may be kept back.
  double held_part(const Format& format) const;

  bool has_had_signal() const { return has_had_signal_; }
  bool is_signal_lost() const { return is_signal_lost_; }
  /// No signal has come in time. `text` is the warning if there has never been one.
  void miss_signal(const std::string& text);
  /// Whether expect() is needed: frames are to stand in, and no signal has yet given them a format.
  bool needs_format() const { return filler_.makes_frames() && !expected_ && !output_->sent_until(); }
  /// Frames that stand in will begin at `start`, in the first of `formats` that downstream takes.
  void expect(const std::vector<Format>& formats, GstClockTime start);
  /// No frame will come before `time`.
  void cover_until(GstClockTime time);

  /// Called with each frame before its last line is pushed.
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
  BufferShape shape_of(const Format& format, Packing packing) const;
  int lines_held_at_start(const BufferShape& shape) const;
  Bytes lend(Buffer buffer);
  bool can_send_in_slices(const ReceivedFrame& frame) const;
  /// Nothing for a piece of a frame whose time has been covered already.
  std::optional<Timeline::Slot> place(const ReceivedFrame& frame);
  void send(const ReceivedFrame& frame, Buffer buffer);
  void send_last_slice(ReceivedFrame frame);
  void note_signal(const ReceivedFrame& frame, const Timeline::Slot& slot);
  void send_lines(const ReceivedFrame& frame, const Timeline::Slot& slot, Buffer buffer);
  void attach_verdict(const ReceivedFrame& frame, std::uint64_t number, GstBuffer* buffer);
  void lose_signal();

  const Element* element_;
  GstPad* pad_;
  StreamOutput* output_;
  FaultLog* fault_log_;
  SignalStatus* status_;
  int wanted_slice_lines_;
  ShapedOutput cutter_;
  HoleFiller filler_;

  Buffer buffer_;
  std::optional<MappedBuffer> mapping_;
  std::optional<Frame> waiting_;
  std::optional<Timeline::Slot> sending_;  ///< Of the frame whose slices are going out as they come.

  std::optional<Signal> signal_;
  Format format_;        ///< The signal's, as downstream asks for it.
  int slice_lines_ = 0;  ///< 0 if downstream is to have whole frames.
  std::string told_assumptions_;

  Timeline timeline_;
  std::optional<Expectation> expected_;
  std::uint64_t last_number_ = 0;
  bool last_was_whole_ = false;  ///< A loss then begins in the next frame.
  bool has_had_signal_ = false;
  bool is_signal_lost_ = false;
  bool is_covering_ = false;  ///< Time has been covered since the last frame.
};

}  // namespace sdi::gst
