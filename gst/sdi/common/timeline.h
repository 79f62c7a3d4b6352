#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <deque>
#include <optional>

#include "sdi/receiver/receiver.h"

namespace sdi::gst {

/// Frames of one length at one rate, laid end to end in the input.
struct FrameGrid {
  std::int64_t first_bit = 0;
  double frame_bits = 0;
  Rational rate;

  static FrameGrid from(const ReceivedFrame& frame) {
    return {frame.first_bit, frame.bits, frame.signal.format.frame_rate()};
  }

  double frames_to(std::int64_t bit) const { return static_cast<double>(bit - first_bit) / frame_bits; }
  GstClockTime time_of(std::uint64_t frames) const {
    return gst_util_uint64_scale(frames, rate.den * GST_SECOND, rate.num);
  }
  /// The frame that is showing at `time`.
  std::uint64_t frame_at(GstClockTime time) const {
    return gst_util_uint64_scale_ceil(time + 1, rate.num, rate.den * GST_SECOND) - 1;
  }
};

/// Times frames by their place in the input, so that time goes on through a loss of signal.
class Timeline {
 public:
  struct Slot {
    std::uint64_t number;
    GstClockTime start;
    GstClockTime end;
  };

  Timeline() = default;
  /// After a seek in a file whose first frame was `origin`.
  explicit Timeline(const std::optional<FrameGrid>& origin) : origin_(origin) {}
  /// For a stream whose first frame is at `start`, unless its buffers say otherwise.
  explicit Timeline(GstClockTime start) : base_(start) {}

  /// The input from `bit` on came with a timestamp. Time jumps forward to follow such marks, but never back.
  void mark(std::int64_t bit, GstClockTime time);

  /// No frame will be placed before `time`.
  void skip_to(GstClockTime time) { earliest_ = time; }

  Slot place(const ReceivedFrame& frame);

  /// The time before which no frame can still come, now that the input has reached `bit`.
  std::optional<GstClockTime> settled_time(std::int64_t bit) const;

 private:
  struct Mark {
    std::int64_t bit;
    GstClockTime time;
  };

  std::optional<GstClockTime> take_marked_time(const ReceivedFrame& frame);

  std::optional<FrameGrid> origin_;
  std::optional<FrameGrid> last_;
  std::deque<Mark> marks_;
  GstClockTime base_ = 0;
  GstClockTime earliest_ = 0;
  std::uint64_t frames_since_base_ = 0;
  std::uint64_t number_ = 0;
};

}  // namespace sdi::gst
