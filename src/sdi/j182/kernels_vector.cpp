#include "sdi/j182/loops.h"
#include "sdi/kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/j182/kernels_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

namespace loops = j182::loops;

constexpr hn::ScalableTag<float> df;
constexpr std::ptrdiff_t kFloats = hn::MaxLanes(df);

/// The scalar loop, compiled for this instruction set.
template <auto Loop, class... Args>
HWY_FLATTEN void recompiled(Args... args) {
  Loop(args...);
}

void convolve(const float* from, const float* weights, float* to, int count) {
  int i = 0;
  for (; i + 2 * kFloats <= count; i += 2 * kFloats) {
    auto low = hn::Zero(df);
    auto high = hn::Zero(df);
    for (int k = 0; k < j182::kTapGroup; ++k) {
      const auto weight = hn::Set(df, weights[k]);
      low = hn::MulAdd(weight, hn::LoadU(df, from + i + k), low);
      high = hn::MulAdd(weight, hn::LoadU(df, from + i + k + kFloats), high);
    }
    hn::StoreU(low, df, to + i);
    hn::StoreU(high, df, to + i + kFloats);
  }
  loops::convolve(from + i, weights, to + i, count - i);
}

/// Partial sums of N outputs, each in an equal run of lanes. Halving the lanes of two outputs at a time
/// costs far less than summing each output's lanes alone.
template <std::ptrdiff_t N>
HWY_INLINE hn::Vec<decltype(df)> products(const float* from, j182::FilterBank bank, std::uint64_t position,
                                          std::uint64_t step) {
  if constexpr (N == 1) {
    const float* const samples = from + (position >> 32);
    const float* const weights = loops::weights_at(bank, position);
    auto sum = hn::LoadU(df, samples) * hn::LoadU(df, weights);
    for (std::ptrdiff_t k = kFloats; k < bank.taps; k += kFloats) {
      sum = hn::MulAdd(hn::LoadU(df, samples + k), hn::LoadU(df, weights + k), sum);
    }
    return sum;
  } else {
    const auto low = products<N / 2>(from, bank, position, step);
    const auto high = products<N / 2>(from, bank, position + N / 2 * step, step);
    return hn::ConcatEven(df, high, low) + hn::ConcatOdd(df, high, low);
  }
}

void resample(const float* from, j182::FilterBank bank, std::uint64_t first, std::uint64_t step, float* to,
              int count) {
  int i = 0;
  for (; i + kFloats <= count; i += kFloats, first += kFloats * step) {
    hn::StoreU(products<kFloats>(from, bank, first, step), df, to + i);
  }
  for (; i < count; ++i, first += step)
    to[i] = hn::GetLane(hn::SumOfLanes(df, products<1>(from, bank, first, 0)));
}

void install(j182::WaveKernels& table) {
  table = {recompiled<loops::split_s16>,
           recompiled<loops::merge_s16>,
           recompiled<loops::merge_f32>,
           recompiled<loops::split_422>,
           recompiled<loops::merge_422>,
           recompiled<loops::widen>,
           recompiled<loops::quantise>,
           recompiled<loops::mix>,
           recompiled<loops::zip>,
           recompiled<loops::unzip>,
           convolve,
           resample};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::j182::WaveKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
