#pragma once

#include "gst/sdi/common/shaped_output.h"
#include "sdi/live/stand_in.h"

namespace sdi::gst {

enum class OnLoss { gap, black, freeze };

/// Fills the time for which a receiver has no frames, as `on-loss` says.
class HoleFiller {
 public:
  HoleFiller(StreamOutput& output, ShapedOutput& cutter, OnLoss choice)
      : output_(&output), cutter_(&cutter), choice_(choice) {}

  bool makes_frames() const { return choice_ != OnLoss::gap; }

  /// Lines of the signal are about to go out. A frame that is not whole is no picture to freeze.
  void note_lines(GstBuffer* words, LineRange lines, bool is_whole);
  /// A gap goes up to `end`, and frames to the nearest whole one.
  void fill(GstClockTime start, GstClockTime end);

 private:
  StreamOutput* output_;
  ShapedOutput* cutter_;
  OnLoss choice_;
  Buffer coming_;  ///< The slices so far of the frame after `last_`.
  Buffer last_;
  Format last_format_;
  /// While frames are being made, and how many there have been. Counting them keeps their rate exact.
  std::optional<StandIn> stand_in_;
  std::uint64_t count_ = 0;
};

}  // namespace sdi::gst
