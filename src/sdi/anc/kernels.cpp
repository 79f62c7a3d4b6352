#include "sdi/anc/kernels.h"

namespace sdi {
namespace {

template <std::size_t Step>
std::size_t find_all_ones_scalar(ConstWords words) {
  for (std::size_t i = 0; i < words.size(); i += Step) {
    if (is_all_ones(words[i])) return i;
  }
  return words.size();
}

void divide_for_edh_scalar(ConstWords words, Word mask, EdhQuotient& quotient) {
  using Q = EdhQuotient;
  for (; !words.empty(); words = words.subspan(Q::kBlockWords)) {
    const std::size_t n = quotient.size++;
    for (std::size_t i = 0; i < Q::kBlockWords; ++i) {
      quotient[n][i] = edh_word(words[i], mask) ^ quotient[n - Q::kNear][i] ^ quotient[n - Q::kFar][i] ^
                       quotient[n - Q::kBlocks][i];
    }
  }
}

}  // namespace

const AncKernels& AncKernels::scalar() {
  static constexpr AncKernels kTable{find_all_ones_scalar<1>, find_all_ones_scalar<2>, divide_for_edh_scalar};
  return kTable;
}

}  // namespace sdi
