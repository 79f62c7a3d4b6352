#pragma once

#include "sdi/j182/line_lock.h"

namespace sdi::j182 {

/// A change from one steady level to another. Times are in clocks.
struct Step {
  double time = 0;  ///< At 50%.
  double rise = 0;  ///< From 10% to 90%.
};

/// A part of one channel of a line, finely sampled. Times are in clocks from 0H, and volts are above
/// blanking.
class Trace {
 public:
  static constexpr int kPointsPerClock = 4;

  /// What the constructor needs for lines like this one.
  static Resampler resampler_for(const SyncedLine& line) { return Resampler(line.step / kPointsPerClock); }

  Trace(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler, int channel,
        Interval time);

  /// Times outside the trace give its nearest end.
  double at(double time) const { return points_[index(time)]; }
  double mean(double from, double to) const;
  /// The root mean square about the mean.
  double ripple(double from, double to) const;
  std::span<const float> points() const { return points_; }

  /// Where `level` is first passed on the way from `from` to `to`, which may be earlier.
  std::optional<double> crossing(double level, double from, double to) const;
  /// The first step between two levels on that way.
  std::optional<Step> step(double first_level, double second_level, double from, double to) const;

 private:
  std::ptrdiff_t index(double time) const;
  std::span<const float> part(double from, double to) const;

  double start_;
  std::vector<float> points_;
};

}  // namespace sdi::j182
