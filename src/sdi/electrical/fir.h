#pragma once

#include <span>
#include <vector>

#include "sdi/kernels/isa.h"

namespace sdi::electrical {

using Samples = std::span<const float>;

struct FirKernels {
  /// out[i] is the sum of taps[k] × in[i + k]. `in` has taps.size() - 1 more samples than `out`.
  void (*correlate)(const float* in, Samples taps, std::span<float> out);

  static const FirKernels& scalar();
  void vectorize(Isa isa);
};

/// A filter over a stream that was at `level` before it began.
class FirFilter {
 public:
  /// `response` is the impulse response.
  explicit FirFilter(Samples response, float level = 0)
      : taps_(response.rbegin(), response.rend()), input_(taps_.size() - 1, level) {}

  /// Appends one sample to `output` for each of `input`.
  void filter(Samples input, std::vector<float>& output);

 private:
  std::vector<float> taps_;
  std::vector<float> input_;
};

/// The cubic through samples[-1] to samples[2], at `fraction` past samples[0].
inline float cubic_at(const float* samples, float fraction) {
  const float slope = samples[1] - samples[-1];
  const float bend = 2 * samples[-1] - 5 * samples[0] + 4 * samples[1] - samples[2];
  const float twist = 3 * (samples[0] - samples[1]) + samples[2] - samples[-1];
  return samples[0] + 0.5F * fraction * (slope + fraction * (bend + fraction * twist));
}

/// `place` is at least 1, and more than 2 before the end.
inline float cubic_at(Samples samples, double place) {
  const auto whole = static_cast<std::ptrdiff_t>(place);
  return cubic_at(samples.data() + whole, static_cast<float>(place - static_cast<double>(whole)));
}

}  // namespace sdi::electrical
