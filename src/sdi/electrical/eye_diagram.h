#pragma once

#include <cstdint>
#include <vector>

#include "sdi/electrical/fir.h"

namespace sdi::electrical {

/// Traces laid over each other, two bits wide, with no fading.
class EyeDiagram {
 public:
  static constexpr int kWidth = 560;
  static constexpr int kHeight = 480;

  /// The levels set the vertical scale.
  EyeDiagram(double middle, double amplitude);

  /// Adds the two bits of `samples` from half a bit before the clock edge at `clock`, if they are all there.
  void add_trace(Samples samples, double clock, double samples_per_bit);

  /// How many traces crossed each point, row by row from the top.
  std::span<const std::uint32_t> hits() const { return hits_; }
  double top_volts() const { return top_volts_; }
  double span_volts() const { return volts_a_row_ * kHeight; }
  double row_of(double volts) const { return (top_volts_ - volts) / volts_a_row_; }

 private:
  double top_volts_;
  double volts_a_row_;
  std::vector<std::uint32_t> hits_;
};

}  // namespace sdi::electrical
