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

/// Where the output has the lower rate, the filter widens so that nothing aliases.
double stretch_for(double step) { return step < 1.01 ? 1 : step; }

std::uint64_t fixed_point(double samples) {
  return static_cast<std::uint64_t>(std::llround(samples * 0x1p32));
}

int taps_for(double step) { return kTapGroup * static_cast<int>(std::ceil(stretch_for(step) - 0.01)); }

/// An even number.
int phases_for(double step) {
  return 2 * static_cast<int>(std::ceil(kPhasesPerOutput / 2 / stretch_for(step)));
}

/// A row of `taps` weights for each of `phases` + 1 positions.
std::vector<float> design_filter(double step, int taps, int phases) {
  std::vector<float> weights(static_cast<std::size_t>(taps) * (phases + 1));
  for (int phase = 0; phase <= phases / 2; ++phase)
    design_filter_row(step, 1.0 * phase / phases,
                      std::span(weights).subspan(static_cast<std::size_t>(phase) * taps, taps));
  // The later phases mirror the earlier ones.
  std::copy_n(weights.begin(), taps * (phases / 2), weights.rbegin());
  return weights;
}

}  // namespace

void design_filter_row(double step, double fraction, std::span<float> row) {
  const double stretch = stretch_for(step);
  const double reach = static_cast<double>(row.size()) / 2;
  // Kaiser's formula, for a transition from 0.404 to 0.596.
  const double attenuation = 8 + 2.285 * 2 * std::numbers::pi * 0.192 * 2 * reach / stretch;
  const double beta = 0.1102 * (attenuation - 8.7);
  for (std::size_t k = 0; k < row.size(); ++k) {
    const double x = static_cast<double>(k) - (reach - 1) - fraction;
    const double window = bessel_i0(beta * std::sqrt(std::max(0.0, 1 - x * x / (reach * reach))));
    row[k] = static_cast<float>(sinc(x / stretch) * window);
  }
  const double gain = std::accumulate(row.begin(), row.end(), 0.0);
  for (float& weight : row) weight = static_cast<float>(weight / gain);
}

Resampler::Resampler(double step)
    : taps_(taps_for(step)), phases_(phases_for(step)), weights_(design_filter(step, taps_, phases_)) {}

bool Resampler::keeps_phase(double step, std::size_t count) {
  return std::abs(step - 1) * static_cast<double>(count) < kNegligibleShift;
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

RowResampler::RowResampler(double step)
    : step_(step),
      taps_(taps_for(step)),
      span_((taps_ + static_cast<int>(1 + (kBlockOutputs - 1) * step) + 1) / 2 * 2),
      phases_(phases_for(step)),
      weights_(hwy::AllocateAligned<float>(static_cast<std::size_t>(span_) * kBlockOutputs * (phases_ + 1))) {
  const int fine_phases = 4 * phases_;
  const std::vector<float> fine = design_filter(step, taps_, fine_phases);
  for (std::ptrdiff_t phase = 0; phase <= phases_; ++phase) {
    float* const row = &weights_[phase * span_ * kBlockOutputs];
    std::fill_n(row, span_ * kBlockOutputs, 0.0F);
    for (std::ptrdiff_t output = 0; output < kBlockOutputs; ++output) {
      const double place = static_cast<double>(phase) / phases_ + static_cast<double>(output) * step;
      const auto whole = static_cast<std::ptrdiff_t>(place);
      const float* weight = &fine[std::lround((place - std::floor(place)) * fine_phases) * taps_];
      for (std::ptrdiff_t k = whole; k < whole + taps_; ++k)
        row[(k / 2 * kBlockOutputs + output) * 2 + k % 2] = *weight++;
    }
  }
}

bool RowResampler::suits(double step) const {
  return std::abs(step / step_ - 1) * kBlockOutputs < kNegligibleShift;
}

void RowResampler::read(ConstChannels from, double first, double step, Channels to, int count) const {
  const double whole = std::floor(first);
  for (const float*& channel : from) channel += static_cast<std::ptrdiff_t>(whole) - reach_before();
  kernels<WaveKernels>().resample_blocks(from, {weights_.get(), span_ * kBlockOutputs, phases_},
                                         fixed_point(first - whole), fixed_point(step * kBlockOutputs), to,
                                         (count + kBlockOutputs - 1) / kBlockOutputs);
}

}  // namespace sdi::j182
