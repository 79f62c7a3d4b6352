#pragma once

#include <vector>

#include "sdi/electrical/fir.h"

namespace sdi::electrical {

/// Undoes a cable, and shapes each bit to a raised-cosine pulse, which leaves out the noise above the bit
/// rate.
struct Equaliser {
  /// `loss` is the cable's in dB at half the bit rate.
  Equaliser(double samples_per_bit, double loss);

  std::vector<float> response;
  std::size_t delay = 0;  ///< In samples.
};

/// The means of runs of `factor` samples, from a stream cut anywhere.
class Decimator {
 public:
  explicit Decimator(std::size_t factor) : factor_(factor) {}

  /// Valid until the next call, and for as long as `input` is.
  Samples decimate(Samples input);

 private:
  std::size_t factor_;
  std::size_t count_ = 0;
  float sum_ = 0;
  std::vector<float> means_;
};

/// The factor that leaves from three to six samples a bit.
inline std::size_t decimation_for(double samples_per_bit) {
  return samples_per_bit < 6 ? 1 : static_cast<std::size_t>(samples_per_bit / 3);
}

}  // namespace sdi::electrical
