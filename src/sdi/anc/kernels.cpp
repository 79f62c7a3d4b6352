#include "sdi/anc/kernels.h"

#include <algorithm>

namespace sdi {
namespace {

std::size_t find_all_ones_scalar(ConstWords words) {
  return std::ranges::find_if(words, is_all_ones) - words.begin();
}

void divide_for_edh_scalar(ConstWords words, Word mask, EdhQuotient& quotient) {
  using Q = EdhQuotient;
  for (; !words.empty(); words = words.subspan(Q::kBlockWords)) {
    const auto& near = quotient.ring[Q::behind(quotient.oldest, Q::kNear)];
    const auto& far = quotient.ring[Q::behind(quotient.oldest, Q::kFar)];
    for (std::size_t i = 0; i < Q::kBlockWords; ++i)
      quotient.ring[quotient.oldest][i] ^= edh_word(words[i], mask) ^ near[i] ^ far[i];
    quotient.oldest = (quotient.oldest + 1) % Q::kBlocks;
  }
}

}  // namespace

const AncKernels& AncKernels::scalar() {
  static constexpr AncKernels kTable{find_all_ones_scalar, divide_for_edh_scalar};
  return kTable;
}

}  // namespace sdi
