#pragma once

#include "sdi/electrical/clock_search.h"
#include "sdi/electrical/edge_meter.h"
#include "sdi/electrical/signal_limits.h"

namespace sdi::electrical {

/// Whose corner the alignment jitter filter has in SD.
enum class SdJitterFilter { bt656, bt799 };

struct EyeOptions {
  double sample_rate = 0;
  Medium medium = Medium::coaxial;
  SdJitterFilter sd_filter = SdJitterFilter::bt656;
  Authority authority = Authority::itu;
};

/// Measures a serial waveform against the limits for a line driver. The results cover all that it was given.
class EyeAnalyser {
 public:
  explicit EyeAnalyser(const EyeOptions& options) : options_(options), search_(options.sample_rate) {}

  /// Throws Error if the eye is closed.
  void analyse(Samples samples);
  /// Looks for a clock in an input that was too short for analyse() to.
  void finish();

  bool has_clock() const { return meter_.has_value(); }
  /// A sentence on why there is no clock.
  std::string diagnosis() const { return search_.diagnosis(); }

  // These need a clock.
  std::vector<Measurement> measurements() const;
  Facts facts() const;
  const EyeDiagram& diagram() const { return meter_->diagram(); }

 private:
  void take_lock(const std::optional<ClockLock>& lock);
  bool uses_bt799_filter() const;
  void add_edge_times(std::vector<Measurement>& results) const;
  void add_jitter(std::vector<Measurement>& results) const;

  EyeOptions options_;
  ClockSearch search_;
  double rough_bit_rate_ = 0;
  LimitSet limits_ = LimitSet::none;
  std::optional<EdgeMeter> meter_;
};

}  // namespace sdi::electrical
