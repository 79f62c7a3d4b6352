#include "sdi/anc/kernels.h"
#include "sdi/kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/anc/kernels_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

HWY_INLINE auto are_all_ones(V16 words) {
  const V16 top_bits = hn::Set(d16, 0x3FC);
  return (words & top_bits) == top_bits;
}

std::size_t find_all_ones(ConstWords words) {
  if (words.size() < kWords) return AncKernels::scalar().find_all_ones(words);
  for (std::size_t next = 0; next < words.size(); next += kWords) {
    const std::size_t i = std::min(next, words.size() - kWords);
    const auto found = are_all_ones(load_words(&words[i]));
    if (!hn::AllFalse(d16, found)) return i + hn::FindFirstTrue(d16, found);
  }
  return words.size();
}

std::size_t find_even_all_ones(ConstWords words) {
  constexpr auto kEvenLanes = [](std::size_t i) { return i % 2 == 0 ? 0xFFFF : 0; };
  std::size_t i = 0;
  for (; i + kWords <= words.size(); i += kWords) {
    const auto found = are_all_ones(load_words(&words[i]) & constant<kEvenLanes>(d16));
    if (!hn::AllFalse(d16, found)) return i + hn::FindFirstTrue(d16, found);
  }
  return i + AncKernels::scalar().find_even_all_ones(words.subspan(i));
}

void divide_for_edh(ConstWords words, Word mask, EdhQuotient& quotient) {
  using Q = EdhQuotient;
  const V16 kept = hn::Set(d16, mask);
  const V16 ones = hn::Set(d16, kWordMask);
  // In each run, none of the three places goes round the end of the ring.
  for (std::size_t place = quotient.size % Q::kBlocks; !words.empty(); place %= Q::kBlocks) {
    const std::size_t end = place < Q::kNear ? Q::kNear : place < Q::kFar ? Q::kFar : Q::kBlocks;
    const std::size_t blocks = std::min(end - place, words.size() / Q::kBlockWords);
    Q::Block* const to = &quotient.ring[place];
    const Q::Block* const near = to + (place < Q::kNear ? Q::kBlocks : 0) - Q::kNear;
    const Q::Block* const far = to + (place < Q::kFar ? Q::kBlocks : 0) - Q::kFar;
    for (std::size_t n = 0; n < blocks; ++n) {
      for (std::size_t i = 0; i < Q::kBlockWords; i += kWords) {
        const V16 raw = load_words(&words[n * Q::kBlockWords + i]);
        const V16 word = hn::IfThenElse(are_all_ones(raw), ones, raw & kept);
        store_words(hn::Xor3(word, load_words(&to[n][i]), load_words(&far[n][i])) ^ load_words(&near[n][i]),
                    &to[n][i]);
      }
    }
    words = words.subspan(blocks * Q::kBlockWords);
    quotient.size += blocks;
    place += blocks;
  }
}

void install(AncKernels& table) { table = {find_all_ones, find_even_all_ones, divide_for_edh}; }

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::AncKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
