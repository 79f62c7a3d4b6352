#include "sdi/kernels/dispatch.h"
#include "sdi/kernels/samples.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/samples_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

template <SampleLayout L>
constexpr bool kIsPlanar = L == SampleLayout::planar8 || L == SampleLayout::planar10;

/// The row from the samples of word `i` on.
template <SampleLayout L, class Byte>
HWY_INLINE BasicRow<Byte> row_from(const BasicRow<Byte>& row, std::size_t i) {
  const std::size_t bytes = i * sample_size(L);
  if (kIsPlanar<L>) return {row[0] + bytes / 2, row[1] + bytes / 4, row[2] + bytes / 4};
  return {row[0] + bytes};
}

template <SampleLayout L>
HWY_INLINE V16 load_samples(const std::uint8_t* from) {
  if (L == SampleLayout::y210) return hn::ShiftRight<6>(load_words(from));
  return L == SampleLayout::planar10 ? load_words(from) : hn::ShiftLeft<2>(load_widened(from));
}

template <SampleLayout L>
HWY_INLINE void store_samples(V16 words, std::uint8_t* to) {
  if (L == SampleLayout::y210) {
    store_words(hn::ShiftLeft<6>(words), to);
  } else if (L == SampleLayout::planar10) {
    store_words(words & hn::Set(d16, kWordMask), to);
  } else {
    store_narrowed(words, to);
  }
}

template <SampleLayout L>
HWY_INLINE V16 chroma_first(V16 words) {
  constexpr auto kSwappedPairs = [](std::size_t i) { return i ^ 2U; };
  return L == SampleLayout::uyvy ? words : shuffle_blocks<kSwappedPairs>(words);
}

template <SampleLayout L>
void multiplex(const ConstRow& whole_row, Words words, Limits limits) {
  constexpr std::size_t kStep = kIsPlanar<L> ? 4 * kWords : kWords;
  const ConstRow row = whole_row;  // A copy, which the stores below cannot alias.
  std::size_t i = 0;
  for (; i + kStep <= words.size(); i += kStep) {
    const ConstRow from = row_from<L>(row, i);
    const V16 first = clipped(load_samples<L>(from[0]), limits);
    if constexpr (kIsPlanar<L>) {
      const V16 second = clipped(load_samples<L>(from[0] + kWords * sample_size(L)), limits);
      hn::StoreInterleaved4(clipped(load_samples<L>(from[1]), limits), hn::ConcatEven(d16, second, first),
                            clipped(load_samples<L>(from[2]), limits), hn::ConcatOdd(d16, second, first), d16,
                            &words[i]);
    } else {
      store_words(chroma_first<L>(first), &words[i]);
    }
  }
  SampleKernels::scalar().multiplex(L)(row_from<L>(row, i), words.subspan(i), limits);
}

template <SampleLayout L>
void demultiplex(ConstWords words, const Row& whole_row) {
  constexpr std::size_t kStep = kIsPlanar<L> ? 4 * kWords : kWords;
  const Row row = whole_row;
  std::size_t i = 0;
  for (; i + kStep <= words.size(); i += kStep) {
    const Row to = row_from<L>(row, i);
    const V16 v0 = load_words(&words[i]);
    if constexpr (kIsPlanar<L>) {
      const V16 v1 = load_words(&words[i + kWords]);
      const V16 v2 = load_words(&words[i + 2 * kWords]);
      const V16 v3 = load_words(&words[i + 3 * kWords]);
      store_samples<L>(hn::ConcatOdd(d16, v1, v0), to[0]);
      store_samples<L>(hn::ConcatOdd(d16, v3, v2), to[0] + kWords * sample_size(L));
      const V16 chroma_low = hn::ConcatEven(d16, v1, v0);
      const V16 chroma_high = hn::ConcatEven(d16, v3, v2);
      store_samples<L>(hn::ConcatEven(d16, chroma_high, chroma_low), to[1]);
      store_samples<L>(hn::ConcatOdd(d16, chroma_high, chroma_low), to[2]);
    } else {
      store_samples<L>(chroma_first<L>(v0), to[0]);
    }
  }
  SampleKernels::scalar().demultiplex(L)(words.subspan(i), row_from<L>(row, i));
}

void install(SampleKernels& table) {
  using enum SampleLayout;
  table = {
      {multiplex<uyvy>, multiplex<yuy2>, multiplex<y210>, multiplex<planar8>, multiplex<planar10>},
      {demultiplex<uyvy>, demultiplex<yuy2>, demultiplex<y210>, demultiplex<planar8>, demultiplex<planar10>}};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::SampleKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
