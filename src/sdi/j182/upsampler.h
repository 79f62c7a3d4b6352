#pragma once

#include <cstdint>
#include <optional>

#include "sdi/j182/resampler.h"

namespace sdi::j182 {

/// Resampler's filter on 10-bit codes, to a higher rate in a simple ratio. The outputs' phases then repeat
/// along a row, so a few weights serve them all.
class Upsampler {
 public:
  /// Outputs lie `inputs / outputs` samples apart, and rows have about `row_length` of them. Nothing if their
  /// phases do not repeat within a row.
  static std::optional<Upsampler> make(std::int64_t inputs, std::int64_t outputs, int row_length);

  /// As Resampler::read(), where `first` is a whole number of outputs from a sample. On either side it writes
  /// up to kUpsampledOutputs - 1 samples more, and reads what they need.
  void read(const Word* from, Scaling scaling, double first, float* to, int count) const;

 private:
  Upsampler(int inputs, int outputs, int turns);

  Period period_{};
  std::vector<int> output_by_phase_;
  std::vector<int> block_inputs_;  ///< The sample before each block's first output.
  hwy::AlignedFreeUniquePtr<std::int16_t[]> weights_;
};

}  // namespace sdi::j182
