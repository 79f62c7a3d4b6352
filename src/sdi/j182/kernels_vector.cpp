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

using Floats = hn::Vec<decltype(df)>;
using Ints = hn::Vec<decltype(di32)>;
constexpr hn::Half<decltype(di16)> kHalfCodes;

void split_s16(const std::uint8_t* from, j182::Channels to, int count) {
  const auto store_volts = [](V16 words, float* volts) HWY_ATTR {
    const auto codes = hn::BitCast(di16, words);
    const Floats step = hn::Set(df, 1 / loops::kS16PerVolt);
    hn::StoreU(hn::ConvertTo(df, hn::PromoteTo(di32, hn::LowerHalf(kHalfCodes, codes))) * step, df, volts);
    hn::StoreU(hn::ConvertTo(df, hn::PromoteTo(di32, hn::UpperHalf(kHalfCodes, codes))) * step, df,
               volts + kFloats);
  };
  std::ptrdiff_t i = 0;
  for (; i + 2 * kFloats <= count; i += 2 * kFloats) {
    for (std::size_t line = 0; line < 3 * kBytes; line += 64) prefetch_ahead(from + 6 * i + line, kNextRow);
    V16 y;
    V16 pb;
    V16 pr;
    hn::LoadInterleaved3(d16, reinterpret_cast<const Word*>(from + 6 * i), y, pb, pr);
    store_volts(y, to[0] + i);
    store_volts(pb, to[1] + i);
    store_volts(pr, to[2] + i);
  }
  loops::split_s16(from + 6 * i, {to[0] + i, to[1] + i, to[2] + i}, count - static_cast<int>(i));
}

/// The lanes of `low` and then those of `high`, saturated to 16 bits.
HWY_INLINE V16 narrowed(Ints low, Ints high) {
  // Wide targets narrow each 128-bit block alone, which leaves the two vectors' lanes in turns of four.
  constexpr auto kSource = [](std::size_t i) {
    constexpr std::size_t kHalf = kFloats / 2;
    return i % kHalf / 2 * 4 + i / kHalf * 2 + i % 2;
  };
  const V32 in_turns = hn::BitCast(d32, hn::ReorderDemote2To(di16, low, high));
  return hn::BitCast(d16, hn::TableLookupLanes(in_turns, hn::IndicesFromVec(d32, constant<kSource>(d32))));
}

void merge_s16(j182::Channels from, std::uint8_t* to, int count) {
  if (count < 2 * kFloats) return loops::merge_s16(from, to, count);
  const auto rounded = [](const float* volts) HWY_ATTR {
    const Floats rounder = hn::Set(df, loops::kRounder);
    const Floats sum = hn::MulAdd(hn::LoadU(df, volts), hn::Set(df, loops::kS16PerVolt), rounder);
    return hn::BitCast(di32, sum) - hn::BitCast(di32, rounder);
  };
  const auto codes = [&](const float* volts)
                         HWY_ATTR { return narrowed(rounded(volts), rounded(volts + kFloats)); };
  const auto [y, pb, pr] = from;
  for (std::ptrdiff_t next = 0; next < count; next += 2 * kFloats) {
    const std::ptrdiff_t i = std::min(next, count - 2 * kFloats);
    for (std::size_t line = 0; line < 3 * kBytes; line += 64) prefetch_ahead(to + 6 * i + line, 6 * count);
    hn::StoreInterleaved3(codes(y + i), codes(pb + i), codes(pr + i), d16,
                          reinterpret_cast<Word*>(to + 6 * i));
  }
}

void split_422(const Word* from, j182::Channels to, int pairs, j182::Scaling luma, j182::Scaling chroma) {
  const auto scaled = [](V32 codes, j182::Scaling scaling) HWY_ATTR {
    return hn::MulAdd(hn::ConvertTo(df, hn::BitCast(di32, codes)), hn::Set(df, scaling.scale),
                      hn::Set(df, scaling.offset));
  };
  const auto [y, pb, pr] = to;
  std::ptrdiff_t i = 0;
  for (; i + kFloats <= pairs; i += kFloats) {
    const V32 low = hn::BitCast(d32, load_words(from + 4 * i));
    const V32 high = hn::BitCast(d32, load_words(from + 4 * i + kWords));
    const V32 chroma_bits = hn::Set(d32, 0xFFFF);
    hn::StoreU(scaled(hn::ShiftRight<16>(low), luma), df, y + 2 * i);
    hn::StoreU(scaled(hn::ShiftRight<16>(high), luma), df, y + 2 * i + kFloats);
    hn::StoreU(scaled(hn::ConcatEven(d32, high, low) & chroma_bits, chroma), df, pb + i);
    hn::StoreU(scaled(hn::ConcatOdd(d32, high, low) & chroma_bits, chroma), df, pr + i);
  }
  loops::split_422(from + 4 * i, {y + 2 * i, pb + i, pr + i}, pairs - static_cast<int>(i), luma, chroma);
}

void unzip(const float* from, float* even, float* odd, int pairs) {
  std::ptrdiff_t i = 0;
  for (; i + kFloats <= pairs; i += kFloats) {
    const Floats low = hn::LoadU(df, from + 2 * i);
    const Floats high = hn::LoadU(df, from + 2 * i + kFloats);
    hn::StoreU(hn::ConcatEven(df, high, low), df, even + i);
    hn::StoreU(hn::ConcatOdd(df, high, low), df, odd + i);
  }
  loops::unzip(from + 2 * i, even + i, odd + i, pairs - static_cast<int>(i));
}

/// Unaligned loads limit the speed, so each serves every tap that lies a whole number of vectors from it.
template <std::ptrdiff_t Vectors, class Store>
HWY_INLINE void convolve_vectors(const float* from, const float* weights, Store store) {
  static_assert(j182::kTapGroup % kFloats == 0);
  constexpr std::ptrdiff_t kUses = j182::kTapGroup / kFloats;
  Floats sums[Vectors];
  for (Floats& sum : sums) sum = hn::Zero(df);
#pragma GCC unroll 1
  for (std::ptrdiff_t tap = 0; tap < kFloats; ++tap) {
#pragma GCC unroll 16
    for (std::ptrdiff_t load = 0; load < Vectors + kUses - 1; ++load) {
      const Floats samples = hn::LoadU(df, from + tap + load * kFloats);
#pragma GCC unroll 8
      for (std::ptrdiff_t use = 0; use < kUses; ++use) {
        if (const std::ptrdiff_t v = load - use; v >= 0 && v < Vectors)
          sums[v] = hn::MulAdd(hn::Set(df, weights[tap + use * kFloats]), samples, sums[v]);
      }
    }
  }
#pragma GCC unroll 8
  for (std::ptrdiff_t v = 0; v < Vectors; ++v) store(sums[v], v * kFloats);
}

constexpr std::ptrdiff_t kVectorsAtOnce = 8;
constexpr std::ptrdiff_t kSumsAtOnce = kVectorsAtOnce * kFloats;

void convolve(const float* from, const float* weights, float* to, int count) {
  if (count < kSumsAtOnce) return loops::convolve(from, weights, to, count);
  for (std::ptrdiff_t next = 0; next < count; next += kSumsAtOnce) {
    const std::ptrdiff_t i = std::min(next, count - kSumsAtOnce);
    convolve_vectors<kVectorsAtOnce>(from + i, weights, [=](Floats sums, std::ptrdiff_t at) HWY_ATTR {
      hn::StoreU(sums, df, to + i + at);
    });
  }
}

void interpolate(const float* from, const float* weights, float* to, int count) {
  if (count < kSumsAtOnce) return loops::interpolate(from, weights, to, count);
  for (std::ptrdiff_t next = 0; next < count; next += kSumsAtOnce) {
    const std::ptrdiff_t i = std::min(next, count - kSumsAtOnce);
    convolve_vectors<kVectorsAtOnce>(from + i, weights, [=](Floats sums, std::ptrdiff_t at) HWY_ATTR {
      const Floats kept = hn::LoadU(df, from + i + at + j182::kTapGroup / 2 - 1);
      hn::StoreInterleaved2(kept, sums, df, to + 2 * (i + at));
    });
  }
}

/// Partial sums of N outputs, each in an equal run of lanes. Halving the lanes of two outputs at a time
/// costs far less than summing each output's lanes alone.
template <std::ptrdiff_t N>
HWY_INLINE Floats products(const float* from, j182::FilterBank bank, std::uint64_t position,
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

/// Loads limit the speed, so each load of weights serves three channels, and each load of a pair of samples
/// serves a whole block. Two vectors of sums make one vector of outputs: half a block, one, or two.
void resample_blocks(j182::ConstChannels from, j182::FilterBank bank, std::uint64_t first, std::uint64_t step,
                     j182::Channels to, int blocks) {
  constexpr std::size_t kBlock = j182::kBlockOutputs;
  constexpr std::size_t kLanes = kFloats;
  const std::size_t count = blocks * kBlock;
  if (count < kLanes) return loops::resample_blocks(from, bank, first, step, to, blocks);
  const auto pair_at = [](const float* samples) HWY_ATTR {
    const auto bits = loops::load<double>(reinterpret_cast<const std::uint8_t*>(samples), 0);
    return hn::BitCast(df, hn::Set(hn::Repartition<double, decltype(df)>(), bits));
  };
  const auto store = [](Floats low, Floats high, float* outputs) HWY_ATTR {
    hn::StoreU(hn::ConcatEven(df, high, low) + hn::ConcatOdd(df, high, low), df, outputs);
  };
  const auto [y, pb, pr] = from;
  for (std::size_t next = 0; next < count; next += kLanes) {
    const std::size_t i = std::min(next, count - kLanes);
    const std::uint64_t low_place = first + i / kBlock * step;
    const std::uint64_t high_place = kLanes > kBlock ? low_place + step : low_place;
    const float* const low_weights = loops::weights_at(bank, low_place) + 2 * (i % kBlock);
    const float* const high_weights = loops::weights_at(bank, high_place) + 2 * ((i + kLanes / 2) % kBlock);
    Floats y_low = hn::Zero(df), pb_low = y_low, pr_low = y_low;  // NOLINT(readability-isolate-declaration)
    Floats y_high = y_low, pb_high = y_low, pr_high = y_low;      // NOLINT(readability-isolate-declaration)
    std::size_t low = low_place >> 32;
    std::size_t high = high_place >> 32;
    for (std::ptrdiff_t k = 0; k < bank.taps; k += 2 * kBlock, low += 2, high += 2) {
      const Floats low_weight = load_once(df, low_weights + k);
      const Floats high_weight = load_once(df, high_weights + k);
      y_low = hn::MulAdd(pair_at(y + low), low_weight, y_low);
      y_high = hn::MulAdd(pair_at(y + high), high_weight, y_high);
      pb_low = hn::MulAdd(pair_at(pb + low), low_weight, pb_low);
      pb_high = hn::MulAdd(pair_at(pb + high), high_weight, pb_high);
      pr_low = hn::MulAdd(pair_at(pr + low), low_weight, pr_low);
      pr_high = hn::MulAdd(pair_at(pr + high), high_weight, pr_high);
    }
    store(y_low, y_high, to[0] + i);
    store(pb_low, pb_high, to[1] + i);
    store(pr_low, pr_high, to[2] + i);
  }
}

/// Loads limit the speed, so each load of weights serves `Repeats` periods, whose sums stay in registers.
template <std::ptrdiff_t Repeats = j182::kRepeatsAtOnce>
HWY_INLINE void repeat_block(const Word* from, const std::int16_t* weights, const j182::Period& period,
                             j182::Scaling scaling, float* to, int repeats) {
  const auto [inputs, outputs, span] = period;
  for (; repeats >= Repeats; repeats -= Repeats, from += Repeats * inputs, to += Repeats * outputs) {
    for (std::ptrdiff_t lane = 0; lane < j182::kUpsampledOutputs; lane += kFloats) {
      V32 sums[Repeats];
#pragma GCC unroll 16
      for (V32& sum : sums) sum = hn::Zero(d32);
#pragma GCC unroll 1
      for (std::ptrdiff_t k = 0; k < span; k += 2) {
        const V16 pair_weights = load_words(weights + k * j182::kUpsampledOutputs + 2 * lane);
#pragma GCC unroll 16
        for (std::ptrdiff_t r = 0; r < Repeats; ++r) {
          const auto pair =
              loops::load<std::uint32_t>(reinterpret_cast<const std::uint8_t*>(from + r * inputs + k), 0);
          sums[r] += multiply_add_pairs(hn::BitCast(d16, hn::Set(d32, pair)), pair_weights);
        }
      }
#pragma GCC unroll 16
      for (std::ptrdiff_t r = 0; r < Repeats; ++r) {
        const Floats sum = hn::ConvertTo(df, hn::BitCast(di32, sums[r]));
        hn::StoreU(hn::MulAdd(sum, hn::Set(df, scaling.scale), hn::Set(df, scaling.offset)), df,
                   to + r * outputs + lane);
      }
    }
  }
  if constexpr (Repeats > 1) {
    if (repeats > 0) repeat_block<Repeats - 1>(from, weights, period, scaling, to, repeats);
  }
}

void install(j182::WaveKernels& table) {
  table = {split_s16,
           merge_s16,
           recompiled<loops::merge_f32>,
           split_422,
           recompiled<loops::merge_422>,
           recompiled<loops::widen>,
           recompiled<loops::quantise>,
           recompiled<loops::mix>,
           unzip,
           convolve,
           interpolate,
           resample,
           resample_blocks,
           repeat_block<>};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::j182::WaveKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
