#include "sdi/kernels/weaving.h"

#include <algorithm>
#include <vector>

#include "sdi/kernels/packing.h"

namespace sdi {
namespace {

void interleave_words(const Word* first, const Word* second, Words both) {
  for (std::size_t i = 0; i < both.size() / 2; ++i) {
    both[2 * i] = first[i];
    both[2 * i + 1] = second[i];
  }
}

void deinterleave_words(ConstWords both, Word* first, Word* second) {
  for (std::size_t i = 0; i < both.size() / 2; ++i) {
    first[i] = both[2 * i];
    second[i] = both[2 * i + 1];
  }
}

void interleave_four_words(const std::array<const Word*, 4>& from, Words all) {
  for (std::size_t i = 0; i < all.size(); ++i) all[i] = from[i % 4][i / 4];
}

void deinterleave_four_words(ConstWords all, const std::array<Word*, 4>& to) {
  for (std::size_t i = 0; i < all.size(); ++i) to[i % 4][i / 4] = all[i];
}

void deal_words(ConstWords row, std::size_t run, Word* first, Word* second) {
  for (std::size_t i = 0; i < row.size(); i += 2 * run) {
    std::copy_n(&row[i], run, first + i / 2);
    std::copy_n(&row[i + run], run, second + i / 2);
  }
}

void collect_words(const Word* first, const Word* second, std::size_t run, Words row) {
  for (std::size_t i = 0; i < row.size(); i += 2 * run) {
    std::copy_n(first + i / 2, run, &row[i]);
    std::copy_n(second + i / 2, run, &row[i + run]);
  }
}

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
  static constexpr WeavingKernels kTable{
      interleave_words, deinterleave_words, interleave_four_words, deinterleave_four_words, deal_words,
      collect_words,    weave_rows,         unweave_rows};
  return kTable;
}

}  // namespace sdi
