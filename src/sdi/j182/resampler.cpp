#include "sdi/j182/resampler.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace sdi::j182 {
namespace {

/// A fraction of a sample that changes no picture by a code.
constexpr double kNegligibleShift = 1.0 / 512;
constexpr double kPhasesPerOutput = 512;

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < 20; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

double sinc(double x) { return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x); }

double stretch_for(double step) { return step < 1.01 ? 1 : step; }

std::uint64_t fixed_point(double samples) {
  return static_cast<std::uint64_t>(std::llround(samples * 0x1p32));
}

bool keeps_phase(double step, std::size_t count) {
  return std::abs(step - 1) * static_cast<double>(count) < kNegligibleShift;
}

}  // namespace

Resampler::Resampler(double step)
    : taps_(kTapGroup * static_cast<int>(std::ceil(stretch_for(step) - 0.01))),
      phases_(2 * static_cast<int>(std::ceil(kPhasesPerOutput / 2 / stretch_for(step)))),
      weights_(static_cast<std::size_t>(taps_) * (phases_ + 1)) {
  const double stretch = stretch_for(step);
  // Kaiser's formula, for a transition from 0.404 to 0.596.
  const double attenuation = 8 + 2.285 * 2 * std::numbers::pi * 0.192 * taps_ / stretch;
  const double beta = 0.1102 * (attenuation - 8.7);
  for (int phase = 0; phase <= phases_; ++phase) {
    const std::span row(&weights_[static_cast<std::size_t>(phase) * taps_], taps_);
    for (int k = 0; k < taps_; ++k) {
      const double x = k - (reach() - 1) - 1.0 * phase / phases_;
      const double window = bessel_i0(beta * std::sqrt(std::max(0.0, 1 - x * x / (reach() * reach()))));
      row[k] = static_cast<float>(sinc(x / stretch) * window);
    }
    const double gain = std::accumulate(row.begin(), row.end(), 0.0);
    for (float& weight : row) weight = static_cast<float>(weight / gain);
  }
}

bool Resampler::is_copy(double first, double step, std::size_t count) {
  return keeps_phase(step, count) && std::abs(first - std::round(first)) < kNegligibleShift;
}

void Resampler::double_rate(const float* from, std::span<float> to) const {
  const float* const halfway = &weights_[static_cast<std::size_t>(phases_ / 2) * taps_];
  kernels<WaveKernels>().interpolate(from - (reach() - 1), halfway, to.data(),
                                     static_cast<int>(to.size() / 2));
}

void Resampler::read(const float* from, double first, double step, std::span<float> to) const {
  if (is_copy(first, step, to.size())) {
    std::copy_n(from + std::lround(first), to.size(), to.begin());
    return;
  }
  const double whole = std::floor(first);
  const float* const start = from + static_cast<std::ptrdiff_t>(whole) - (reach() - 1);
  const int count = static_cast<int>(to.size());
  if (taps_ == kTapGroup && keeps_phase(step, to.size())) {
    const float* const row = &weights_[std::lround((first - whole) * phases_) * taps_];
    kernels<WaveKernels>().convolve(start, row, to.data(), count);
  } else {
    kernels<WaveKernels>().resample(start, {weights_.data(), taps_, phases_}, fixed_point(first - whole),
                                    fixed_point(step), to.data(), count);
  }
}

}  // namespace sdi::j182
