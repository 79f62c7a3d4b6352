#pragma once

#include <cstdint>
#include <vector>

#include "sdi/electrical/fir.h"
#include "sdi/report/canvas.h"
#include "sdi/report/measurement.h"

namespace sdi::electrical {

/// Traces laid over each other, two bits wide, with no fading.
class EyeDiagram {
 public:
  static constexpr int kPictureWidth = 960;
  static constexpr int kPictureHeight = 540;

  /// The levels set the vertical scale.
  EyeDiagram(double middle, double amplitude);

  /// Adds the two bits of `samples` from half a bit before the clock edge at `clock`, if they are all there.
  void add_trace(Samples samples, double clock, double samples_per_bit);

  /// Draws the eye, with the measurements beside it.
  void draw(Canvas& canvas, std::span<const Measurement> measurements) const;

 private:
  double row_of(double volts) const;

  double top_volts_;
  double volts_a_row_;
  std::vector<std::uint32_t> hits_;
};

}  // namespace sdi::electrical
