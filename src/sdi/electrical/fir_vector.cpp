#include "sdi/electrical/fir.h"
#include "sdi/kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/electrical/fir_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<float> df;
constexpr std::size_t kFloats = kBytes / sizeof(float);

/// Several sums at once hide the latency of each.
template <std::size_t Vectors>
HWY_INLINE void correlate_vectors(const float* in, electrical::Samples taps, float* out) {
  hn::Vec<decltype(df)> sums[Vectors];
  for (auto& sum : sums) sum = hn::Zero(df);
  for (const float tap : taps) {
    for (std::size_t i = 0; i < Vectors; ++i)
      sums[i] = hn::MulAdd(hn::Set(df, tap), hn::LoadU(df, in + i * kFloats), sums[i]);
    ++in;
  }
  for (std::size_t i = 0; i < Vectors; ++i) hn::StoreU(sums[i], df, out + i * kFloats);
}

void correlate(const float* in, electrical::Samples taps, std::span<float> out) {
  constexpr std::size_t kMany = 8;
  std::size_t i = 0;
  for (; i + kMany * kFloats <= out.size(); i += kMany * kFloats)
    correlate_vectors<kMany>(in + i, taps, &out[i]);
  for (; i + kFloats <= out.size(); i += kFloats) correlate_vectors<1>(in + i, taps, &out[i]);
  electrical::FirKernels::scalar().correlate(in + i, taps, out.subspan(i));
}

void install(electrical::FirKernels& table) { table.correlate = correlate; }

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::electrical::FirKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
