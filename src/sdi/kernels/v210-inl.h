// Vectors of words to v210 and back. Included once for each instruction set.
#if defined(SDI_KERNELS_V210_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDI_KERNELS_V210_INL_H
#undef SDI_KERNELS_V210_INL_H
#else
#define SDI_KERNELS_V210_INL_H
#endif

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {

/// Half of a vector of v210, as 20-bit pairs of words and third words that are ready to go above them. Where
/// moves between 128-bit blocks are dear, each block gets six of its own twelve words, the pairs first.
template <std::size_t Half>
HWY_INLINE V32 v210_halves(const Word* words) {
  constexpr bool kInBlocks = HWY_TARGET != HWY_AVX3_DL;
  constexpr auto kSource = [](std::size_t i) {
    if (!kInBlocks) return Half * kBytes * 3 / 4 + i / 8 * 6 + i % 8 % 6;
    return i / 16 * 24 + Half * 12 + 2 * std::array<std::size_t, 8>{0, 1, 3, 4, 2, 2, 5, 5}[i % 16 / 2] +
           i % 2;
  };
  constexpr auto kWeights = [](std::size_t i) {
    return std::array{1, 1024, 16, 0}[kInBlocks ? i % 8 / 4 * 2 + i % 2 : i % 4];
  };
  const V16 spread = gather_bytes<kSource, kBytes * 3 / 2>(reinterpret_cast<const std::uint8_t*>(words));
  return multiply_add_pairs(spread & hn::Set(d16, kWordMask), constant<kWeights>(d16));
}

HWY_INLINE V32 v210_of(const Word* words) {
  const V32 low = v210_halves<0>(words);
  const V32 high = v210_halves<1>(words);
#if HWY_TARGET == HWY_AVX3_DL
  return hn::ConcatEven(d32, high, low) | hn::ShiftLeft<16>(hn::ConcatOdd(d32, high, low));
#else
  const V64 pairs = hn::InterleaveLower(d64, hn::BitCast(d64, low), hn::BitCast(d64, high));
  const V64 thirds = hn::InterleaveUpper(d64, hn::BitCast(d64, low), hn::BitCast(d64, high));
  return hn::BitCast(d32, pairs | hn::ShiftLeft<16>(thirds));
#endif
}

inline constexpr auto kInOrder = [](std::size_t i) { return i; };

/// One of the three vectors of words in two vectors of v210. `Order` may rearrange each eight.
template <std::size_t Third, auto Order = kInOrder>
HWY_INLINE V16 v210_third(const std::uint8_t* bytes) {
  constexpr auto kBytePair = [](std::size_t i) {
    const std::size_t word = Third * kWords + Order(i / 2);
    return word / 3 * 4 + word % 3 + i % 2;
  };
  constexpr auto kToTop = [](std::size_t i) { return 64 >> (2 * ((Third * kWords + Order(i)) % 3)); };
  return hn::ShiftRight<6>(gather_bytes<kBytePair, 2 * kBytes>(bytes) * constant<kToTop>(d16));
}

}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET
#endif  // include guard
