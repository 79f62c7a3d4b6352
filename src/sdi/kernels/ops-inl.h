// Operations that Highway 1.0.3 lacks. Included once for each instruction set.
#if defined(SDI_KERNELS_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SDI_KERNELS_OPS_INL_H
#undef SDI_KERNELS_OPS_INL_H
#else
#define SDI_KERNELS_OPS_INL_H
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "sdi/raster/word.h"

// Highway's fallback targets have no use here: the scalar twins serve those processors.
#undef SDI_VECTOR_TARGET
#define SDI_VECTOR_TARGET (HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128)

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::ScalableTag<std::uint8_t> d8;
inline constexpr hn::ScalableTag<std::uint16_t> d16;
inline constexpr hn::ScalableTag<std::uint32_t> d32;
inline constexpr hn::ScalableTag<std::uint64_t> d64;
inline constexpr hn::ScalableTag<std::int16_t> di16;
inline constexpr hn::ScalableTag<std::int32_t> di32;
// These go in plain arrays: on Arm, std::array's constructor is built for too weak a target to make them.
using V8 = hn::Vec<decltype(d8)>;
using V16 = hn::Vec<decltype(d16)>;
using V32 = hn::Vec<decltype(d32)>;
using V64 = hn::Vec<decltype(d64)>;

inline constexpr std::size_t kBytes = hn::MaxLanes(d8);
inline constexpr std::size_t kWords = kBytes / 2;
inline constexpr std::size_t kBlockBytes = 16;

/// A vector whose lane i is `Lane(i)`.
template <auto Lane, class D>
HWY_INLINE hn::Vec<D> constant(D d) {
  alignas(kBytes) static constexpr auto kLanes = [] {
    std::array<hn::TFromD<D>, kBytes / sizeof(hn::TFromD<D>)> lanes{};
    for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = static_cast<hn::TFromD<D>>(Lane(i));
    return lanes;
  }();
  return hn::Load(d, kLanes.data());
}

/// Within each 128-bit block, byte i comes from byte `Source(i)`.
template <auto Source, class V>
HWY_INLINE V16 shuffle_blocks(V v) {
  constexpr auto kInBlock = [](std::size_t i) { return Source(i % kBlockBytes); };
  return hn::BitCast(d16, hn::TableLookupBytes(hn::BitCast(d8, v), constant<kInBlock>(d8)));
}

/// Loads 128-bit block b from `from + offset(b)`.
template <class D, class Offset>
HWY_INLINE hn::Vec<D> load_blocks(D d, const std::uint8_t* from, Offset offset, std::size_t first = 0) {
  if constexpr (hn::MaxLanes(D()) == kBlockBytes) {
    return hn::LoadU(d, from + offset(first));
  } else {
    const hn::Half<D> half;
    const std::size_t upper = first + hn::MaxLanes(half) / kBlockBytes;
    return hn::Combine(d, load_blocks(half, from, offset, upper), load_blocks(half, from, offset, first));
  }
}

/// Stores 128-bit block b at `to + b * stride`, lowest first.
template <class D>
HWY_INLINE void store_blocks(hn::Vec<D> v, D d, std::uint8_t* to, std::size_t stride) {
  if constexpr (hn::MaxLanes(D()) == kBlockBytes) {
    hn::StoreU(v, d, to);
  } else {
    const hn::Half<D> half;
    store_blocks(hn::LowerHalf(half, v), half, to, stride);
    store_blocks(hn::UpperHalf(half, v), half, to + stride * hn::MaxLanes(half) / kBlockBytes, stride);
  }
}

/// Loads a vector whose byte i is `from[Source(i)]`, reading no more than `Readable` bytes.
/// The sources of each 128-bit block must lie within 16 bytes, and all of them within a vector's length.
template <auto Source, std::size_t Readable>
HWY_INLINE V16 gather_bytes(const std::uint8_t* from) {
  constexpr std::size_t kSpan = HWY_TARGET == HWY_AVX3_DL ? kBytes : kBlockBytes;
  static constexpr auto kStarts = [] {
    std::array<std::size_t, kBytes / kSpan> starts{};
    starts.fill(Readable - kSpan);
    for (std::size_t i = 0; i < kBytes; ++i)
      starts[i / kSpan] = std::min<std::size_t>(starts[i / kSpan], Source(i));
    return starts;
  }();
  constexpr auto kIndex = [](std::size_t i) { return Source(i) - kStarts[i / kSpan]; };
#if HWY_TARGET == HWY_AVX3_DL
  return V16{
      _mm512_maskz_permutexvar_epi8(~0ULL, constant<kIndex>(d8).raw, hn::LoadU(d8, from + kStarts[0]).raw)};
#else
  const V8 blocks = load_blocks(d8, from, [](std::size_t block) { return kStarts[block]; });
  return hn::BitCast(d16, hn::TableLookupBytes(blocks, constant<kIndex>(d8)));
#endif
}

/// Stores bytes `Source(0)` to `Source(Kept - 1)` of each 128-bit block, end to end.
/// It may overwrite a whole vector's length.
template <auto Source, std::size_t Kept>
HWY_INLINE void store_compacted(V64 v, std::uint8_t* to) {
#if HWY_TARGET == HWY_AVX3_DL
  constexpr auto kIndex = [](std::size_t i) { return i / Kept * kBlockBytes + Source(i % Kept); };
  hn::StoreU(V8{_mm512_maskz_permutexvar_epi8(~0ULL, constant<kIndex>(d8).raw, v.raw)}, d8, to);
#else
  constexpr auto kIndex = [](std::size_t i) { return Source(i % Kept); };
  store_blocks(hn::BitCast(d8, shuffle_blocks<kIndex>(v)), d8, to, Kept);
#endif
}

/// a[2i] * b[2i] + a[2i + 1] * b[2i + 1], for signed 16-bit lanes.
HWY_INLINE V32 multiply_add_pairs(V16 a, V16 b) {
  auto odd = hn::Zero(di32);
  const auto even = hn::ReorderWidenMulAccumulate(di32, hn::BitCast(di16, a), hn::BitCast(di16, b), odd, odd);
  return hn::BitCast(d32, hn::RearrangeToOddPlusEven(even, odd));
}

/// Joins each four words into 40 bits, the first word lowest.
HWY_INLINE V64 join_words(V16 words) {
  constexpr auto kPairWeights = [](std::size_t i) { return i % 2 == 0 ? 1 : 1024; };
  const V16 clean = words & hn::Set(d16, 0x3FF);
  const V64 pairs = hn::BitCast(d64, multiply_add_pairs(clean, constant<kPairWeights>(d16)));
  const V64 low_pair = hn::Set(d64, 0xFFFFF);
  return hn::OrAnd(hn::AndNot(low_pair, hn::ShiftRight<12>(pairs)), pairs, low_pair);
}

/// The inverse of join_words(). Bits above the lowest 40 are ignored.
HWY_INLINE V16 split_words(V64 groups) {
  constexpr auto kBytePair = [](std::size_t i) { return i / 8 * 8 + i % 8 / 2 + i % 2; };
  constexpr auto kToTop = [](std::size_t i) { return 64 >> (2 * (i % 4)); };
  return hn::ShiftRight<6>(shuffle_blocks<kBytePair>(groups) * constant<kToTop>(d16));
}

HWY_INLINE V16 clipped(V16 words, Limits limits) {
  return hn::Min(hn::Max(words, hn::Set(d16, limits.low)), hn::Set(d16, limits.high));
}

HWY_INLINE V16 swap_bytes(V16 words) {
  constexpr auto kSwapped = [](std::size_t i) { return i ^ 1U; };
  return shuffle_blocks<kSwapped>(words);
}

HWY_INLINE V16 reverse_word_quads(V16 words) {
  constexpr auto kReversed = [](std::size_t i) { return i ^ 6U; };
  return shuffle_blocks<kReversed>(words);
}

/// Loads once. GCC would otherwise load the vector again for each instruction that uses it.
template <class D>
HWY_INLINE hn::Vec<D> load_once(D d, const hn::TFromD<D>* from) {
  hn::Vec<D> lanes = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_COMPILER_GCC_ACTUAL
  asm("" : "+v"(lanes.raw));
#endif
  return lanes;
}

HWY_INLINE V16 load_words(const void* from) {
  return hn::BitCast(d16, hn::LoadU(d8, static_cast<const std::uint8_t*>(from)));
}

HWY_INLINE void store_words(V16 words, void* to) {
  hn::StoreU(hn::BitCast(d8, words), d8, static_cast<std::uint8_t*>(to));
}

/// Kernels work on a line at a time, in turns. Asking for the next line's memory while this one is worked on
/// keeps the memory busy through the turns of the others. A prefetch past the end of a buffer does no harm.
HWY_INLINE void prefetch_ahead(const void* here, std::size_t bytes) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(here) + bytes), 0, 2);
}

/// About one HD row or line of packed samples.
inline constexpr std::size_t kNextRow = 5120;

/// A vector of words from half a vector of bytes.
HWY_INLINE V16 load_widened(const std::uint8_t* from) {
  return hn::PromoteTo(d16, hn::LoadU(hn::Rebind<std::uint8_t, decltype(d16)>(), from));
}

/// Stores bits 9 to 2 of each word.
HWY_INLINE void store_narrowed(V16 words, std::uint8_t* to) {
  const hn::Rebind<std::uint8_t, decltype(d16)> half;
  hn::StoreU(hn::TruncateTo(half, hn::ShiftRight<2>(words)), half, to);
}

/// Eight bytes from every fifth byte, so that each 64-bit lane covers four packed words.
HWY_INLINE V64 load_packed_groups(const std::uint8_t* from) {
  constexpr auto kSource = [](std::size_t i) { return i / 8 * 5 + i % 8; };
  return hn::BitCast(d64, gather_bytes<kSource, kBytes>(from));
}

}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET
#endif  // include guard
