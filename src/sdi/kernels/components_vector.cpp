#include "sdi/kernels/components.h"
#include "sdi/kernels/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/components_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/ops-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

constexpr hn::Rebind<std::uint8_t, decltype(d16)> kHalfBytes;
constexpr hn::Rebind<std::uint16_t, decltype(d32)> kHalfWords;

HWY_INLINE V16 all(unsigned value) { return hn::Set(d16, static_cast<Word>(value)); }

/// Asks for the same place two rows on, which is the next row of a field. `row_bytes` stands for the stride.
HWY_INLINE void prefetch_row(const void* here, std::size_t row_bytes) { prefetch_ahead(here, 2 * row_bytes); }

template <WordLayout L>
constexpr bool kHasKey = L == WordLayout::links_444_10 || L == WordLayout::level_a_444_10 ||
                         (is_subsampled(L) && L != WordLayout::level_a_422_12);

template <WordLayout L, class W>
HWY_INLINE void prefetch_components(const BasicComponents<W>& rows, std::size_t x, std::size_t width) {
  constexpr std::size_t kStep = is_subsampled(L) ? 2 : 1;
  prefetch_row(rows[0] + x, 2 * width);
  prefetch_row(rows[1] + x / kStep, 2 * width / kStep);
  prefetch_row(rows[2] + x / kStep, 2 * width / kStep);
  if (kHasKey<L>) prefetch_row(rows[3] + x, 2 * width);
}

/// The components from pixel `x` on. Those that are absent stay so.
template <class W>
HWY_INLINE BasicComponents<W> from_pixel(BasicComponents<W> rows, std::size_t x, bool is_422 = false) {
  for (std::size_t c = 0; c < rows.size(); ++c) {
    if (rows[c] != nullptr) rows[c] += is_422 && (c == 1 || c == 2) ? x / 2 : x;
  }
  return rows;
}

template <PixelLayout L>
constexpr std::size_t kPixelBytes = L == PixelLayout::one_byte ? 1 : 4;

template <PixelLayout L>
HWY_INLINE void prefetch_pixels(const std::uint8_t* pixels, std::size_t x, std::size_t width) {
  for (std::size_t i = 0; i < kPixelBytes<L> * kWords; i += 64)
    prefetch_row(pixels + kPixelBytes<L> * x + i, kPixelBytes<L> * width);
}

template <PixelLayout L>
void unpack(const std::uint8_t* pixels, const Components& rows, std::size_t width) {
  const Components to = rows;  // A copy, which the stores below cannot alias.
  std::size_t x = 0;
  for (; x + kWords <= width; x += kWords) {
    prefetch_pixels<L>(pixels, x, width);
    if constexpr (L == PixelLayout::one_byte) {
      store_words(load_widened(pixels + x), to[0] + x);
    } else {
      const V16 v0 = load_words(pixels + 4 * x);
      const V16 v1 = load_words(pixels + 4 * x + kBytes);
      const V16 first = hn::ConcatEven(d16, v1, v0);
      const V16 second = hn::ConcatOdd(d16, v1, v0);
      if constexpr (L == PixelLayout::four_bytes) {
        store_words(first & all(0xFF), to[0] + x);
        store_words(hn::ShiftRight<8>(first), to[1] + x);
        store_words(second & all(0xFF), to[2] + x);
        store_words(hn::ShiftRight<8>(second), to[3] + x);
      } else {
        const V16 high = swap_bytes(first);
        const V16 low = swap_bytes(second);
        store_words((hn::ShiftLeft<6>(high) | hn::ShiftRight<10>(low)) & all(kWordMask), to[0] + x);
        store_words(low & all(kWordMask), to[1] + x);
        store_words(hn::ShiftRight<4>(high) & all(kWordMask), to[2] + x);
      }
    }
  }
  ComponentKernels::scalar().unpack(L)(pixels + kPixelBytes<L> * x, from_pixel(to, x), width - x);
}

/// `to` need not be aligned, even for words.
HWY_INLINE void store_pairs(V16 first, V16 second, void* to) {
  std::array<Word, 2 * kWords> both;  // NOLINT(cppcoreguidelines-pro-type-member-init): kept in registers
  hn::StoreInterleaved2(first, second, d16, both.data());
  store_words(load_words(both.data()), to);
  store_words(load_words(&both[kWords]), static_cast<std::uint8_t*>(to) + kBytes);
}

template <PixelLayout L>
void pack(const ConstComponents& rows, std::uint8_t* pixels, std::size_t width) {
  const ConstComponents from = rows;
  std::size_t x = 0;
  for (; x + kWords <= width; x += kWords) {
    prefetch_pixels<L>(pixels, x, width);
    const V16 c0 = load_words(from[0] + x);
    if constexpr (L == PixelLayout::one_byte) {
      hn::StoreU(hn::TruncateTo(kHalfBytes, c0), kHalfBytes, pixels + x);
    } else {
      const V16 c1 = load_words(from[1] + x);
      const V16 c2 = load_words(from[2] + x);
      if constexpr (L == PixelLayout::four_bytes) {
        store_pairs(c0 | hn::ShiftLeft<8>(c1), c2 | hn::ShiftLeft<8>(load_words(from[3] + x)),
                    pixels + 4 * x);
      } else {
        store_pairs(swap_bytes(hn::ShiftLeft<4>(c2) | hn::ShiftRight<6>(c0)),
                    swap_bytes(hn::ShiftLeft<10>(c0) | c1), pixels + 4 * x);
      }
    }
  }
  ComponentKernels::scalar().pack(L)(from_pixel(from, x), pixels + kPixelBytes<L> * x, width - x);
}

/// a0 b0 a2 b2, and so on.
HWY_INLINE V16 even_lanes(V16 a, V16 b) {
  return hn::OddEven(hn::BitCast(d16, hn::ShiftLeft<16>(hn::BitCast(d32, b))), a);
}

/// a1 b1 a3 b3, and so on.
HWY_INLINE V16 odd_lanes(V16 a, V16 b) {
  return hn::OddEven(b, hn::BitCast(d16, hn::ShiftRight<16>(hn::BitCast(d32, a))));
}

/// Bits 8 and 9 for the byte in each word.
HWY_INLINE V16 parity_bits(V16 bytes) {
  // Bit n of 6996h is the parity of n.
  constexpr auto kOfNibble = [](std::size_t i) { return (0x6996U >> (i % kBlockBytes) & 1U) != 0 ? 1 : 2; };
  const V16 nibbles = (bytes ^ hn::ShiftRight<4>(bytes)) & all(0xF);
  return hn::ShiftLeft<8>(
      hn::BitCast(d16, hn::TableLookupBytes(constant<kOfNibble>(d8), hn::BitCast(d8, nibbles))));
}

/// Subsampled chroma lies in the even lanes, over zeros.
template <WordLayout L>
HWY_INLINE V16 load_chroma(const Word* row, std::size_t x, Limits legal) {
  if constexpr (is_subsampled(L)) {
    const auto half = hn::Clamp(hn::LoadU(kHalfWords, row + x / 2), hn::Set(kHalfWords, legal.low),
                                hn::Set(kHalfWords, legal.high));
    return hn::BitCast(d16, hn::PromoteTo(d32, half));
  } else {
    return clipped(load_words(row + x), legal);
  }
}

template <WordLayout L>
HWY_INLINE void store_chroma(V16 samples, Word* row, std::size_t x) {
  if constexpr (is_subsampled(L)) {
    hn::StoreU(hn::TruncateTo(kHalfWords, hn::BitCast(d32, samples)), kHalfWords, row + x / 2);
  } else {
    store_words(samples, row + x);
  }
}

template <WordLayout L>
HWY_INLINE void spread_level_a(V16 luma, V16 blue, V16 red, V16 key, Word* words) {
  if constexpr (L == WordLayout::level_a_444_10)
    return hn::StoreInterleaved4(key, luma, blue, red, d16, words);
  const auto word = [&](int three_at, V16 sample, int six_at) HWY_ATTR {
    const auto three = [&](V16 bits) HWY_ATTR { return hn::ShiftRightSame(bits, three_at) & all(7); };
    const V16 bits = is_subsampled(L)
                         ? hn::ShiftLeft<6>(three(hn::ShiftLeft<2>(key))) |
                               (hn::ShiftRightSame(sample, six_at) & all(0x3F))
                         : hn::ShiftLeft<6>(three(red)) | hn::ShiftLeft<3>(three(luma)) | three(blue);
    return bits | hn::AndNot(hn::ShiftLeft<1>(bits), all(0x200));
  };
  const V16 chroma = even_lanes(blue, red);
  hn::StoreInterleaved4(word(6, chroma, 6), word(9, luma, 6), word(0, chroma, 0), word(3, luma, 0), d16,
                        words);
}

template <WordLayout L>
constexpr std::size_t kPixelWords = is_level_a(L) ? 4 : (is_bus(L) ? 3 : 2);

template <WordLayout L>
void spread(const ConstComponents& rows, Word* link_a, Word* link_b, std::size_t width) {
  constexpr Limits kLegal = has_low_bits(L) ? kLegalCodes12 : kLegalCodes;
  const ConstComponents from = rows;
  std::size_t x = 0;
  for (; x + kWords <= width; x += kWords) {
    prefetch_components<L>(from, x, width);
    const V16 luma = clipped(load_words(from[0] + x), kLegal);
    const V16 blue = load_chroma<L>(from[1], x, kLegal);
    const V16 red = load_chroma<L>(from[2], x, kLegal);
    V16 key = hn::Zero(d16);
    if constexpr (kHasKey<L>) key = clipped(load_words(from[3] + x), kLegalCodes);

    if constexpr (is_level_a(L)) {
      spread_level_a<L>(luma, blue, red, key, link_a + 4 * x);
    } else if constexpr (L == WordLayout::bus_444) {
      hn::StoreInterleaved3(luma, blue, red, d16, link_a + 3 * x);
    } else if constexpr (L == WordLayout::bus_422) {
      hn::StoreInterleaved3(luma, key, even_lanes(blue, red), d16, link_a + 3 * x);
    } else if constexpr (L == WordLayout::links_444_10) {
      hn::StoreInterleaved2(even_lanes(blue, red), luma, d16, link_a + 2 * x);
      hn::StoreInterleaved2(odd_lanes(blue, red), key, d16, link_b + 2 * x);
    } else {
      const V16 low =
          hn::ShiftLeft<6>(luma & all(3)) | hn::ShiftLeft<4>(blue & all(3)) | hn::ShiftLeft<2>(red & all(3));
      hn::StoreInterleaved2(hn::ShiftRight<2>(even_lanes(blue, red)), hn::ShiftRight<2>(luma), d16,
                            link_a + 2 * x);
      hn::StoreInterleaved2(is_subsampled(L) ? key : hn::ShiftRight<2>(odd_lanes(blue, red)),
                            low | parity_bits(low), d16, link_b + 2 * x);
    }
  }
  ComponentKernels::scalar().spread(L)(from_pixel(from, x, is_subsampled(L)), link_a + kPixelWords<L> * x,
                                       link_b + 2 * x, width - x);
}

struct Streams {
  V16 chroma;
  V16 luma;
};

HWY_INLINE Streams load_streams(const Word* words) {
  const V16 v0 = load_words(words);
  const V16 v1 = load_words(words + kWords);
  return {hn::ConcatEven(d16, v1, v0) & all(kWordMask), hn::ConcatOdd(d16, v1, v0) & all(kWordMask)};
}

template <WordLayout L>
HWY_INLINE void gather_bus(const Word* words, const Components& to, std::size_t x) {
  V16 xd;
  V16 yd;
  V16 zd;
  hn::LoadInterleaved3(d16, words + 3 * x, xd, yd, zd);
  zd &= all(kWordMask);
  store_words(xd & all(kWordMask), to[0] + x);
  store_words(yd & all(kWordMask), to[is_subsampled(L) ? 3 : 1] + x);
  if (is_subsampled(L)) store_chroma<L>(zd, to[1], x);
  store_chroma<L>(is_subsampled(L) ? odd_lanes(zd, zd) : zd, to[2], x);
}

template <WordLayout L>
HWY_INLINE void gather_links(const Word* link_a, const Word* link_b, const Components& to, std::size_t x) {
  const Streams a = load_streams(link_a + 2 * x);
  const Streams b = load_streams(link_b + 2 * x);
  V16 luma = a.luma;
  V16 blue = even_lanes(a.chroma, b.chroma);
  V16 red = odd_lanes(a.chroma, b.chroma);
  if constexpr (has_low_bits(L)) {
    luma = hn::OrAnd(hn::ShiftLeft<2>(luma), hn::ShiftRight<6>(b.luma), all(3));
    blue = hn::OrAnd(hn::ShiftLeft<2>(blue), hn::ShiftRight<4>(b.luma), all(3));
    red = hn::OrAnd(hn::ShiftLeft<2>(red), hn::ShiftRight<2>(b.luma), all(3));
  }
  store_words(luma, to[0] + x);
  store_chroma<L>(blue, to[1], x);
  store_chroma<L>(red, to[2], x);
  if (L != WordLayout::links_444_12) store_words(is_subsampled(L) ? b.chroma : b.luma, to[3] + x);
}

template <WordLayout L>
HWY_INLINE void gather_level_a(const Word* words, const Components& to, std::size_t x) {
  V16 w[4];
  hn::LoadInterleaved4(d16, words + 4 * x, w[0], w[1], w[2], w[3]);
  const auto from_threes = [&](int at) HWY_ATTR {
    const auto three = [&](V16 word) HWY_ATTR { return hn::ShiftRightSame(word, at) & all(7); };
    return hn::ShiftLeft<6>(three(w[0])) | hn::ShiftLeft<9>(three(w[1])) | three(w[2]) |
           hn::ShiftLeft<3>(three(w[3]));
  };
  if constexpr (L == WordLayout::level_a_444_10) {
    for (std::size_t i = 0; i < 4; ++i) store_words(w[i] & all(kWordMask), to[(i + 3) % 4] + x);
  } else if constexpr (L == WordLayout::level_a_444_12) {
    store_words(from_threes(3), to[0] + x);
    store_words(from_threes(0), to[1] + x);
    store_words(from_threes(6), to[2] + x);
  } else {
    const V16 chroma = hn::ShiftLeft<6>(w[0] & all(0x3F)) | (w[2] & all(0x3F));
    store_words(hn::ShiftLeft<6>(w[1] & all(0x3F)) | (w[3] & all(0x3F)), to[0] + x);
    store_chroma<L>(chroma, to[1], x);
    store_chroma<L>(odd_lanes(chroma, chroma), to[2], x);
    if (kHasKey<L>) store_words(hn::ShiftRight<2>(from_threes(6)), to[3] + x);
  }
}

template <WordLayout L>
void gather(const Word* link_a, const Word* link_b, const Components& rows, std::size_t width) {
  const Components to = rows;
  std::size_t x = 0;
  for (; x + kWords <= width; x += kWords) {
    prefetch_components<L>(to, x, width);
    if constexpr (is_level_a(L)) {
      gather_level_a<L>(link_a, to, x);
    } else if constexpr (is_bus(L)) {
      gather_bus<L>(link_a, to, x);
    } else {
      gather_links<L>(link_a, link_b, to, x);
    }
  }
  ComponentKernels::scalar().gather(L)(link_a + kPixelWords<L> * x, link_b + 2 * x,
                                       from_pixel(to, x, is_subsampled(L)), width - x);
}

/// The 32-bit fraction of the factor is taken in two halves, so that all the work is in 16-bit lanes.
template <bool Rounds>
HWY_INLINE std::size_t rescale_vectors(ConstWords from, Word* to, const Scale& scale) {
  const V16 low = all(scale.input.low);
  const V16 high = all(scale.input.high);
  const V16 offset = all(scale.offset);
  const V16 whole = all(scale.factor >> 32);
  const V16 coarse = all(scale.factor >> 16);
  const V16 fine = all(scale.factor);
  std::size_t i = 0;
  for (; i + kWords <= from.size(); i += kWords) {
    prefetch_row(&from[i], 2 * from.size());
    prefetch_row(to + i, 2 * from.size());
    const V16 steps = hn::SaturatedSub(hn::Min(load_words(&from[i]), high), low);
    V16 result = offset + steps * whole + hn::MulHigh(steps, coarse);
    if constexpr (Rounds) {
      const V16 part = steps * coarse;
      const V16 fraction = part + hn::MulHigh(steps, fine);
      result = result + hn::ShiftRight<15>(fraction) - hn::VecFromMask(d16, fraction < part);
    }
    store_words(result, to + i);
  }
  return i;
}

void rescale(ConstWords from, Word* to, const Scale& scale) {
  const bool has_fine_part = (scale.factor & 0xFFFF) != 0;
  std::size_t done = 0;
  if (scale.rounds) {
    done = rescale_vectors<true>(from, to, scale);
  } else if (!has_fine_part) {
    done = rescale_vectors<false>(from, to, scale);
  }
  ComponentKernels::scalar().rescale(from.subspan(done), to + done, scale);
}

std::size_t find_bad_parity(ConstWords words) {
  std::size_t i = 0;
  for (; i + 2 * kWords <= words.size(); i += 2 * kWords) {
    const V16 luma = odd_lanes(load_words(&words[i]), load_words(&words[i + kWords]));
    if (!hn::AllTrue(d16, (luma & all(0x300)) == parity_bits(luma))) break;
  }
  return i + ComponentKernels::scalar().find_bad_parity(words.subspan(i));
}

void stream(ConstBytes from, std::uint8_t* to) {
  // Only whole cache lines gain by it.
  constexpr std::size_t kLine = 64;
  const std::size_t head = std::min(-reinterpret_cast<std::uintptr_t>(to) % kLine, from.size());
  const std::size_t end = head + (from.size() - head) / kLine * kLine;
  std::copy_n(from.data(), head, to);
  for (std::size_t i = head; i < end; i += kBytes) hn::Stream(hn::LoadU(d8, &from[i]), d8, to + i);
  std::copy_n(from.data() + end, from.size() - end, to + end);
}

void install(ComponentKernels& table) {
  using enum PixelLayout;
  using enum WordLayout;
  table = {
      {unpack<one_byte>, unpack<four_bytes>, unpack<r210>},
      {pack<one_byte>, pack<four_bytes>, pack<r210>},
      {spread<links_444_10>, spread<links_444_12>, spread<links_422_12>, spread<bus_444>, spread<bus_422>,
       spread<level_a_444_10>, spread<level_a_444_12>, spread<level_a_422_12>, spread<level_a_4224_12>},
      {gather<links_444_10>, gather<links_444_12>, gather<links_422_12>, gather<bus_444>, gather<bus_422>,
       gather<level_a_444_10>, gather<level_a_444_12>, gather<level_a_422_12>, gather<level_a_4224_12>},
      rescale,
      find_bad_parity,
      stream};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::ComponentKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
