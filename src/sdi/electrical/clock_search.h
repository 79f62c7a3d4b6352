#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sdi/electrical/fir.h"
#include "sdi/report/extent.h"

namespace sdi::electrical {

/// What a search learnt of a signal.
struct ClockLock {
  double samples_per_bit = 0;
  double loss = 0;         ///< The equaliser's, in dB at half the bit rate.
  double half_swing = 0;   ///< After the equaliser.
  double clarity = 0;      ///< 1 if all runs are whole bits long, and 0 if their lengths are random.
  double raw_clarity = 0;  ///< The same with no equaliser.
  double evenness = 0;     ///< 1 if the middles of all bits are equally far from the threshold.
  std::size_t start = 0;   ///< Where in the kept samples it was seen.
};

/// Finds the bit rate and the cable, by trying equalisers until the runs between crossings are whole bits
/// long and spread as scrambled data's are. It keeps the last few million samples.
class ClockSearch {
 public:
  explicit ClockSearch(double sample_rate) : sample_rate_(sample_rate) {}

  std::optional<ClockLock> push(Samples samples);
  /// Tries the samples that are left.
  std::optional<ClockLock> finish();

  Samples kept() const { return kept_; }
  /// A sentence on why nothing was found.
  std::string diagnosis() const;

 private:
  void attempt(std::size_t end);

  double sample_rate_;
  std::vector<float> kept_;
  std::size_t tried_until_ = 0;
  std::size_t failures_ = 0;
  std::uint64_t samples_ = 0;
  Extent range_;
  ClockLock best_;  ///< For the diagnosis.
  std::optional<ClockLock> candidate_;
  int rivals_ = 0;
};

/// Where `samples` cross `level`.
std::vector<double> crossings_of(Samples samples, float level);

}  // namespace sdi::electrical
