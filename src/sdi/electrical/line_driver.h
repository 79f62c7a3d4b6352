#pragma once

#include <random>
#include <vector>

#include "sdi/electrical/fir.h"
#include "sdi/raster/word.h"

namespace sdi::electrical {

/// In volts, seconds and hertz. The defaults meet every limit.
struct DriverSettings {
  double bit_rate = 0;
  double sample_rate = 0;
  double amplitude = 0.8;
  double offset = 0;
  double rise_time = 0;  ///< From 20% to 80%. 0 for 0.3 of a bit.
  double fall_time = 0;
  double overshoot = 0;  ///< In per cent of the amplitude.
  double jitter = 0;     ///< Sinusoidal, in UI peak to peak.
  double jitter_frequency = 1e6;
  double random_jitter = 0;  ///< In UI rms.
  int seed = 1;
};

/// Turns serial bits into volts with Gaussian edges. Bit n begins at n / bit_rate, and sample 0 at time 0.
class LineDriver {
 public:
  /// Throws Error unless there are from 3 to 1000 samples a bit.
  explicit LineDriver(const DriverSettings& settings);

  /// The samples that no later bit can change, valid until the next call.
  Samples drive(ConstBytes bits);
  /// The samples up to the end of the last bit.
  Samples finish();

 private:
  void add_edge(double time, bool is_rising);
  Samples take_samples(double end);

  DriverSettings settings_;
  double bit_length_;         ///< In samples, as are all times here.
  std::vector<float> shape_;  ///< A rising edge from 0 to 1, in even steps of time.
  double shape_middle_ = 0;   ///< The place in it of the 50% point.
  double rise_pace_ = 0;      ///< Places in it to a sample.
  double fall_pace_ = 0;
  double reach_ = 0;  ///< How far an edge may have effect from where its bit begins.
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
  std::int64_t bits_ = 0;
  bool last_bit_ = false;
  std::int64_t first_sample_ = 0;  ///< Of those that wait.
  float level_ = 0;                ///< Before them, of the edges that have ended.
  std::vector<float> steps_;       ///< ±1 where an edge ends.
  std::vector<float> slopes_;      ///< The sum of the edges under way.
  std::vector<float> volts_;
};

}  // namespace sdi::electrical
