#pragma once

#include "gst/glue/stream_output.h"
#include "sdi/live/stand_in.h"

namespace sdi::gst {

enum class OnLoss { gap, black, freeze };

/// Fills the time for which a receiver has no frames, as `on-loss` says.
class HoleFiller {
 public:
  HoleFiller(StreamOutput& output, OnLoss choice) : output_(&output), choice_(choice) {}

  bool makes_frames() const { return choice_ != OnLoss::gap; }

  /// A frame of the signal is about to go out. One that is not whole is no picture to freeze.
  void note_frame(GstBuffer* frame, const Format& format, bool is_whole);
  /// A gap goes up to `end`, and frames to the nearest whole one. `format` is that of the pad's caps.
  void fill(const Format& format, GstClockTime start, GstClockTime end);

 private:
  StreamOutput* output_;
  OnLoss choice_;
  Buffer last_;
  Format last_format_;
  /// While frames are being made, and how many there have been. Counting them keeps their rate exact.
  std::optional<StandIn> stand_in_;
  std::uint64_t count_ = 0;
};

}  // namespace sdi::gst
