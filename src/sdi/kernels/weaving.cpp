#include "sdi/kernels/weaving.h"

#include <algorithm>
#include <vector>

#include "sdi/kernels/packing.h"

namespace sdi {
namespace {

/// Where word `i` of the multiplex lies in two rows of `size` words in all. The sub-images travel in the
/// order 4, 2, 3, 1.
std::size_t place_in_rows(std::size_t i, std::size_t size) {
  return (i % 2 == 0 ? size / 2 : 0) + i / 16 * 8 + (i % 4 < 2 ? 4 : 0) + i % 16 / 4;
}

void divide_woven(ConstWords all, Word* remainder) {
  std::vector<Word> words(all.begin(), all.end());
  for (std::size_t i = 0; i + kWovenPiece < words.size(); ++i) {
    for (const std::size_t distance : {kCrcNear, kCrcMiddle, kCrcFar}) words[i + 4 * distance] ^= words[i];
  }
  std::ranges::copy(ConstWords(words).last(kWovenPiece), remainder);
}

void weave_rows(const std::uint8_t* rows, std::ptrdiff_t stride, Words all, bool /*bypasses_caches*/,
                Word* remainder) {
  std::vector<Word> words(all.size());
  const std::size_t half = all.size() / 2;
  for (const int row : {0, 1}) {
    PackingKernels::scalar().unpack(Packing::v210)({rows + row * stride, packed_size(Packing::v210, half)}, 0,
                                                   Words(words).subspan(row * half, half), kLegalCodes);
  }
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = words[place_in_rows(i, all.size())];
  divide_woven(all, remainder);
}

void unweave_rows(ConstWords all, std::uint8_t* rows, std::ptrdiff_t stride, Word* remainder) {
  std::vector<Word> words(all.size());
  const std::size_t half = all.size() / 2;
  for (std::size_t i = 0; i < all.size(); ++i) words[place_in_rows(i, all.size())] = all[i];
  for (const int row : {0, 1})
    PackingKernels::scalar().pack(Packing::v210)(ConstWords(words).subspan(row * half, half),
                                                 rows + row * stride);
  divide_woven(all, remainder);
}

}  // namespace

const WeavingKernels& WeavingKernels::scalar() {
  static constexpr WeavingKernels kTable{weave_rows, unweave_rows};
  return kTable;
}

}  // namespace sdi
