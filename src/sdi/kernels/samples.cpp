#include "sdi/kernels/samples.h"

#include <algorithm>

namespace sdi {
namespace {

template <SampleLayout L>
constexpr bool kIsWide = sample_size(L) == 2;

/// The first byte of the sample that becomes word `i` of the multiplex.
template <SampleLayout L, class Byte>
Byte* sample_of_word(const BasicRow<Byte>& row, std::size_t i) {
  constexpr std::size_t kSize = sample_size(L);
  if (L == SampleLayout::uyvy) return row[0] + i;
  if (L == SampleLayout::yuy2 || L == SampleLayout::y210) return row[0] + kSize * (i ^ 1U);
  return i % 2 == 1 ? row[0] + kSize * (i / 2) : row[1 + i / 2 % 2] + kSize * (i / 4);
}

template <SampleLayout L>
void multiplex_samples(const ConstRow& row, Words words, Limits limits) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::uint8_t* const sample = sample_of_word<L>(row, i);
    int value = kIsWide<L> ? sample[0] | sample[1] << 8 : sample[0] << 2;
    if (L == SampleLayout::y210) value >>= 6;
    words[i] = std::clamp(static_cast<Word>(value), limits.low, limits.high);
  }
}

template <SampleLayout L>
void demultiplex_samples(ConstWords words, const Row& row) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::uint8_t* const sample = sample_of_word<L>(row, i);
    const int value = (words[i] & kWordMask) << (L == SampleLayout::y210 ? 6 : 0);
    sample[0] = static_cast<std::uint8_t>(kIsWide<L> ? value : value >> 2);
    if (kIsWide<L>) sample[1] = static_cast<std::uint8_t>(value >> 8);
  }
}

}  // namespace

const SampleKernels& SampleKernels::scalar() {
  using enum SampleLayout;
  static constexpr SampleKernels kTable{
      {multiplex_samples<uyvy>, multiplex_samples<yuy2>, multiplex_samples<y210>, multiplex_samples<planar8>,
       multiplex_samples<planar10>},
      {demultiplex_samples<uyvy>, demultiplex_samples<yuy2>, demultiplex_samples<y210>,
       demultiplex_samples<planar8>, demultiplex_samples<planar10>}};
  return kTable;
}

}  // namespace sdi
