#pragma once

#include <optional>
#include <vector>

#include "sdi/report/extent.h"

namespace sdi::pins {

/// The timing of a parallel bus, in seconds. A capture with no time base has no period.
struct PinTiming {
  double period = 0;
  double resolution = 0;  ///< By how much the capture may misplace one edge against another.
  double sample_interval = 0;
  bool is_half_rate = false;
  Extent clock_width;
  Extent clock_jitter;  ///< Of rising edges from their mean place over a field.
  Extent data_delay;    ///< From a change of data to the rising edge; at half rate, to the nearest edge.
};

/// If the measured clock is the alias of a standard clock that was sampled too slowly: that clock, in Hz.
std::optional<double> clock_behind_alias(const PinTiming& timing);

class PinTimingMeter {
 public:
  /// `start` gives the rough period, the resolution and the kind of clock.
  explicit PinTimingMeter(const PinTiming& start = {}) : timing_(start), rough_period_(start.period) {}

  void clock_edge(double time, bool is_rising);
  void data_change(double time);
  /// Takes in the last field, however short.
  void finish() { close_field(); }

  const PinTiming& timing() const { return timing_; }

 private:
  void close_field();

  PinTiming timing_;
  double rough_period_;
  std::optional<double> last_rise_;
  std::optional<double> last_edge_;
  Extent changes_;  ///< Since the last edge that takes data.
  double field_start_ = 0;
  std::vector<float> lateness_;  ///< Of each rising edge in this field, against the rough period.
};

}  // namespace sdi::pins
