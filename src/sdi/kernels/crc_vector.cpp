#include "sdi/kernels/crc.h"
#include "sdi/kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/crc_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

constexpr std::size_t kRound = kCrcFar / kWords;

/// The last kCrcFar words of the quotient, which is all that the division looks back at. A round overwrites
/// them in order, and is unrolled so that they can stay in registers.
using Quotient = V16[kRound];

/// What the division adds to vector `i` of a round.
HWY_INLINE V16 feedback(const Quotient& quotient, std::size_t i) {
  static_assert(kCrcFar - kCrcMiddle == 24 && (kCrcFar - kCrcNear) % kWords == 0);
  const auto at = [&](std::size_t words_on) HWY_ATTR { return quotient[(i + words_on / kWords) % kRound]; };
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
  const V16 middle{_mm512_maskz_alignr_epi64(0xFF, at(32).raw, at(0).raw, 6)};
#elif HWY_TARGET == HWY_AVX2
  const V16 middle = hn::ConcatLowerUpper(d16, at(32), at(16));
#else
  const V16 middle = at(24);
#endif
  return hn::Xor3(at(0), middle, at(kCrcFar - kCrcNear));
}

HWY_INLINE void clear(Quotient& quotient) {
#pragma GCC unroll 60
  for (V16& vector : quotient) vector = hn::Zero(d16);
}

/// Divides the words from `at` to `size`, which are whole rounds. `load(round, i)` gives vector `i` of the
/// round that starts at word `round`, and `take(i, vector)` gets each vector of the remainder.
template <class Load, class Take>
HWY_INLINE void divide(Quotient& quotient, std::size_t at, std::size_t size, Load load, Take take) {
  for (; at + kCrcFar < size; at += kCrcFar) {
#pragma GCC unroll 60
    for (std::size_t i = 0; i < kRound; ++i) quotient[i] = load(at, i) ^ feedback(quotient, i);
  }
#pragma GCC unroll 60
  for (std::size_t i = 0; i < kRound; ++i) {
    take(i, load(at, i) ^ feedback(quotient, i));
    quotient[i] = hn::Zero(d16);
  }
}

#if HWY_MAX_BYTES > 16
/// For each four samples of the remainder, x^n modulo the polynomial, n being the bits that follow them.
constexpr auto kGroupWeights = [] {
  std::array<std::uint64_t, kCrcFar / 4> weights{};
  std::uint32_t power = 1U << 17;
  for (std::size_t i = weights.size(); i > 0; i -= 2) {
    weights[i - 1] = weights[i - 2] = power;
    for (int bit = 0; bit < 4 * kWordBits; ++bit) power = crc_times_x(power);
  }
  return weights;
}();

/// Carry-less products are summed in the widest vectors that the processor can multiply.
#if HWY_TARGET == HWY_AVX3_DL
constexpr hn::ScalableTag<std::uint64_t> kSumTag;
#else
constexpr hn::Full128<std::uint64_t> kSumTag;
#endif
using Sums = hn::Vec<decltype(kSumTag)>;

template <class D>
HWY_INLINE void add_products(hn::Vec<D> groups, D /*d*/, const std::uint64_t* weights, Sums& chroma,
                             Sums& luma) {
  if constexpr (hn::MaxLanes(D()) == hn::MaxLanes(kSumTag)) {
    chroma ^= hn::CLMulLower(groups, hn::LoadU(kSumTag, weights));
    luma ^= hn::CLMulUpper(groups, hn::LoadU(kSumTag, weights));
  } else {
    const hn::Half<D> half;
    add_products(hn::LowerHalf(half, groups), half, weights, chroma, luma);
    add_products(hn::UpperHalf(half, groups), half, weights + hn::MaxLanes(half), chroma, luma);
  }
}

template <class D>
HWY_INLINE std::uint64_t xor_lower_lanes(hn::Vec<D> v, D /*d*/) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::GetLane(v);
  } else {
    const hn::Half<D> half;
    return xor_lower_lanes(hn::LowerHalf(half, v) ^ hn::UpperHalf(half, v), half);
  }
}

/// The register after a 57-bit sum of products. Twelve bits go through it before any feeds back.
HWY_INLINE std::uint32_t reduce(std::uint64_t sum) {
  sum <<= 3;
  for (int step = 0; step < 5; ++step) {
    const std::uint64_t leaving = sum & 0xFFF;
    sum = (sum >> 12 ^ leaving << 6) ^ (leaving << 2 ^ leaving << 1);
  }
  return static_cast<std::uint32_t>(sum);
}

/// The CRCs of the remainder, which comes a vector at a time.
class Remainder {
 public:
  HWY_INLINE Remainder() : chroma_(hn::Zero(kSumTag)), luma_(hn::Zero(kSumTag)) {}

  HWY_INLINE void add(std::size_t i, V16 words) {
    constexpr auto kStreamsApart = [](std::size_t n) { return n % 8 / 2 * 4 + n / 8 * 2 + n % 2; };
    add_products(join_words(shuffle_blocks<kStreamsApart>(words)), d64, &kGroupWeights[i * kWords / 4],
                 chroma_, luma_);
  }
  HWY_INLINE CrcPair crc() const {
    return {reduce(xor_lower_lanes(chroma_, kSumTag)), reduce(xor_lower_lanes(luma_, kSumTag))};
  }

 private:
  Sums chroma_;
  Sums luma_;
};
#else
/// Processors with only 128-bit vectors may have no carry-less multiply.
class Remainder {  // NOLINT(*-member-init): filled before it is read
 public:
  HWY_INLINE void add(std::size_t i, V16 words) { store_words(words, &words_[i * kWords]); }
  HWY_INLINE CrcPair crc() const { return continue_crc({}, words_); }

 private:
  std::array<Word, kCrcFar> words_;
};
#endif

CrcPair line_crc(ConstWords words) {
  const std::size_t size = words.size() / kWords * kWords;
  if (size < kCrcFar) return continue_crc({}, words);

  // This is the slowest stage that a line goes through, so it has time to fetch all of the next line.
  const std::size_t next_line = 2 * words.size();
  constexpr std::size_t kUsualBlanking = 1152;
  const auto load = [&](std::size_t round, std::size_t i) HWY_ATTR {
    const Word* const from = &words[round + i * kWords];
    if (i * kWords % 32 == 0) prefetch_ahead(from, next_line);
    return load_words(from);
  };

  // Zeros before the words change nothing, and make the rounds come out even.
  Quotient quotient;
  const std::size_t padding = kCrcFar - size % kCrcFar;
  clear(quotient);
  if (padding < kCrcFar) {
#pragma GCC unroll 60
    for (std::size_t i = 0; i < kRound; ++i) {
      if (i * kWords >= padding) quotient[i] = load(0 - padding, i) ^ feedback(quotient, i);
    }
  }
  Remainder remainder;
  divide(quotient, size % kCrcFar, size, load, [&](std::size_t i, V16 vector) HWY_ATTR {
    if (i * kWords % 32 == 0) prefetch_ahead(&words[size - kCrcFar + i * kWords], next_line + kUsualBlanking);
    remainder.add(i, vector);
  });
  const CrcPair crc = remainder.crc();
  return size == words.size() ? crc : continue_crc(crc, words.subspan(size));
}

EightCrcs eight_crcs(ConstWords words) {
  // Zeros before the remainder make each link's share of it a whole number of vectors.
  constexpr std::size_t kLinkWords = 128;
  alignas(kBytes) std::array<Word, 4 * kLinkWords> all;  // NOLINT(*-member-init): filled next
  Word* const remainder = std::fill_n(all.data(), all.size() - kCrcFar, 0);
  Quotient quotient;
  clear(quotient);
  divide(
      quotient, 0, words.size(),
      [&](std::size_t round, std::size_t i) HWY_ATTR { return load_words(&words[round + i * kWords]); },
      [&](std::size_t i, V16 vector) HWY_ATTR { store_words(vector, &remainder[i * kWords]); });
  Remainder links[4] = {};
  for (std::size_t i = 0; i < kLinkWords; i += kWords) {
    V16 apart[4];
    hn::LoadInterleaved4(d16, &all[4 * i], apart[0], apart[1], apart[2], apart[3]);
#pragma GCC unroll 4
    for (std::size_t link = 0; link < 4; ++link)
      links[link].add((kCrcFar - kLinkWords + i) / kWords, apart[link]);
  }
  return {links[0].crc(), links[1].crc(), links[2].crc(), links[3].crc()};
}

void install(CrcKernels& table) { table = {line_crc, eight_crcs}; }

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::CrcKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
