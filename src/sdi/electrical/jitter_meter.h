#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sdi/report/extent.h"

namespace sdi::electrical {

/// Peak-to-peak jitter through first-order filters, in flat memory. Times and results are in UI of the rough
/// bit rate, and times count from the first edge.
class JitterMeter {
 public:
  JitterMeter(double bit_rate, double alignment_corner);

  /// An edge at `time` begins bit number `bit`.
  void add_edge(std::int64_t bit, double time);

  double bits() const { return bit_; }
  /// The true length of a bit.
  double bit_length() const;
  /// How late the last edge was on a clock that follows the jitter below the alignment corner.
  double lateness() const { return error_ - wander_ - bias_; }

  /// Absent until the filter has settled and seen one period of its corner.
  std::optional<double> alignment_jitter() const;
  /// Above the alignment corner, with no upper limit of frequency.
  std::optional<double> rms_jitter() const;
  double alignment_seconds_needed() const;

  /// Only a lower bound until has_timing_period().
  double timing_jitter() const;
  bool has_timing_period() const;

 private:
  /// The errors of a stretch of edges, as if all were at its middle.
  struct Stretch {
    double bit = 0;
    Extent errors;
  };

  void add_to_stretch(double bit);
  /// The slope of the line that the errors stray least from.
  double drift() const;
  double stretch_jitter() const;

  double bit_rate_;
  double alignment_bits_;  ///< The alignment filter's time constant.
  double bit_ = 0;
  double error_ = 0;     ///< The last edge's time less its bit number.
  double smoothed_ = 0;  ///< That through the low-pass filter at f4.
  double wander_ = 0;    ///< That again through a low-pass filter at f3.
  double bias_ = 0;      ///< What an error in the rough rate leaves after the high-pass filter.
  Extent alignment_;
  double edges_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  std::vector<Stretch> stretches_;
  double stretch_end_ = 0;
  double stretch_drift_ = 0;
  double earlier_timing_jitter_ = 0;
};

}  // namespace sdi::electrical
