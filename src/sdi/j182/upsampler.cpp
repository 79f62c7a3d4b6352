#include "sdi/j182/upsampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sdi::j182 {
namespace {

constexpr int kUnitWeight = 1 << 14;

}  // namespace

std::optional<Upsampler> Upsampler::make(std::int64_t inputs, std::int64_t outputs, int row_length) {
  const std::int64_t common = std::gcd(inputs, outputs);
  if (outputs / common > row_length / 2) return std::nullopt;
  const auto phases = static_cast<int>(outputs / common);
  return Upsampler(static_cast<int>(inputs / common), phases, row_length / kRepeatsAtOnce / phases + 1);
}

/// A period is `turns` times through the phases.
Upsampler::Upsampler(int inputs, int outputs, int turns) : output_by_phase_(outputs) {
  const int spread = ((kUpsampledOutputs - 1) * inputs + outputs - 1) / outputs;
  period_ = {turns * inputs, turns * outputs, kTapGroup + (spread + 1) / 2 * 2};
  const int blocks = (period_.outputs + kUpsampledOutputs - 1) / kUpsampledOutputs;
  const std::size_t block_size = static_cast<std::size_t>(period_.span) * kUpsampledOutputs;
  weights_ = hwy::AllocateAligned<std::int16_t>(blocks * block_size);
  std::fill_n(weights_.get(), blocks * block_size, 0);

  std::array<float, kTapGroup> row{};
  for (int i = 0; i < blocks * kUpsampledOutputs; ++i) {
    const auto [whole, phase] = std::div(std::int64_t{i} * inputs, std::int64_t{outputs});
    if (i < outputs) output_by_phase_[phase] = i;
    if (i % kUpsampledOutputs == 0) block_inputs_.push_back(static_cast<int>(whole));
    design_filter_row(1, static_cast<double>(phase) / outputs, row);
    std::int16_t* const column =
        &weights_[i / kUpsampledOutputs * block_size] + i % kUpsampledOutputs * std::ptrdiff_t{2};
    // Rounding the running sum keeps the gain exact, so that a flat field stays flat.
    double sum = 0;
    std::int64_t tap = whole - block_inputs_.back();
    for (const float weight : row) {
      const std::int64_t before = std::lround(sum);
      sum += weight * double{kUnitWeight};
      column[tap / 2 * 2 * kUpsampledOutputs + tap % 2] =
          static_cast<std::int16_t>(std::lround(sum) - before);
      ++tap;
    }
  }
}

void Upsampler::read(const Word* from, Scaling scaling, double first, float* to, int count) const {
  const auto phases = static_cast<double>(output_by_phase_.size());
  // The row begins this many outputs into a period.
  const int begun = output_by_phase_[std::lround((first - std::floor(first)) * phases) % std::lround(phases)];
  const std::ptrdiff_t start =
      std::lround(first - 1.0 * begun * period_.inputs / period_.outputs) - (kTapGroup / 2 - 1);
  const auto [whole_periods, rest] = std::div(begun + count, period_.outputs);
  const auto repeat_block = kernels<WaveKernels>().repeat_block;
  const std::int16_t* weights = weights_.get();
  scaling.scale /= kUnitWeight;
  int output = 0;
  for (const int input : block_inputs_) {
    const int skipped = output + kUpsampledOutputs <= begun ? 1 : 0;
    repeat_block(from + (start + input + std::ptrdiff_t{skipped} * period_.inputs), weights, period_, scaling,
                 to + (output - begun + skipped * period_.outputs),
                 whole_periods + (output < rest ? 1 : 0) - skipped);
    weights += std::ptrdiff_t{period_.span} * kUpsampledOutputs;
    output += kUpsampledOutputs;
  }
}

}  // namespace sdi::j182
