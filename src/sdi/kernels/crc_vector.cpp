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

// With y = x^10, the CRC's polynomial divides y^240 + y^64 + y^12 + 1. Dividing a stream by that takes only
// XORs of whole words, at these distances in the multiplex, and leaves 240 samples with the same CRC.
constexpr std::size_t kNear = 2 * std::size_t{176};
constexpr std::size_t kMiddle = 2 * std::size_t{228};
constexpr std::size_t kFar = 2 * std::size_t{240};
constexpr std::size_t kLongestLine = 2 * std::size_t{8192};

/// For each four samples of the remainder, x^n modulo the polynomial, n being the bits that follow them.
constexpr auto kGroupWeights = [] {
  std::array<std::uint64_t, kFar / 4> weights{};
  std::uint32_t power = 1U << 17;
  for (std::size_t i = weights.size(); i > 0; i -= 2) {
    weights[i - 1] = weights[i - 2] = power;
    for (int bit = 0; bit < 4 * kWordBits; ++bit) power = crc_times_x(power);
  }
  return weights;
}();

HWY_INLINE V16 fold(const Word* word, const Word* quotient) {
  return hn::Xor3(load_words(word), load_words(quotient - kNear), load_words(quotient - kMiddle)) ^
         load_words(quotient - kFar);
}

/// Reduces the 57-bit sums of products, by feeding them to the registers as six words each.
CrcPair reduce(V64 chroma, V64 luma) {
  alignas(kBytes) std::array<std::uint64_t, kBytes / 8> lanes{};
  hn::Store(hn::InterleaveLower(d64, chroma, luma), d64, lanes.data());
  std::array<std::uint64_t, 2> sums{};
  for (std::size_t i = 0; i < lanes.size(); ++i) sums[i % 2] ^= lanes[i];

  std::array<Word, 12> words{};
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] = static_cast<Word>((sums[i % 2] << 3) >> (kWordBits * (i / 2)));
  }
  return continue_crc({}, words);
}

CrcPair line_crc(ConstWords words) {
  const std::size_t size = words.size() / kWords * kWords;
  if (size < kFar || size > kLongestLine) return continue_crc({}, words);

  // The quotient, with zeros before and after it.
  alignas(kBytes) std::array<Word, kFar + kLongestLine> storage;  // NOLINT(*-member-init): set as it is used
  Word* const quotient = storage.data() + kFar;
  const std::size_t quotient_size = size - kFar;
  for (std::size_t i = 0; i < kFar; i += kWords) store_words(hn::Zero(d16), &storage[i]);
  for (std::size_t i = 0; i < quotient_size; i += kWords)
    store_words(fold(&words[i], quotient + i), quotient + i);

  constexpr auto kStreamsApart = [](std::size_t i) { return i % 8 / 2 * 4 + i / 8 * 2 + i % 2; };
  V64 chroma = hn::Zero(d64);
  V64 luma = hn::Zero(d64);
  for (std::size_t i = quotient_size; i < size; i += kWords) {
    store_words(hn::Zero(d16), quotient + i);
    const V64 groups = join_words(shuffle_blocks<kStreamsApart>(fold(&words[i], quotient + i)));
    const V64 weights = hn::LoadU(d64, &kGroupWeights[(i - quotient_size) / 4]);
    chroma ^= hn::CLMulLower(groups, weights);
    luma ^= hn::CLMulUpper(groups, weights);
  }
  return continue_crc(reduce(chroma, luma), words.subspan(size));
}

void install(CrcKernels& table) { table.line_crc = line_crc; }

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::CrcKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
