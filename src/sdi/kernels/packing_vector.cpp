#include "sdi/kernels/dispatch.h"
#include "sdi/kernels/packing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sdi/kernels/packing_vector.cpp"
#include <hwy/foreach_target.h>

#include "sdi/kernels/v210-inl.h"

#if SDI_VECTOR_TARGET
HWY_BEFORE_NAMESPACE();
namespace sdi::HWY_NAMESPACE {
namespace {

// Each kernel leaves what does not fill a vector to its scalar twin.
template <Packing P>
void pack_rest(ConstWords words, std::uint8_t* bytes, std::size_t done) {
  if (done < words.size())
    PackingKernels::scalar().pack(P)(words.subspan(done), bytes + packed_size(P, done));
}

template <Packing P>
void unpack_rest(ConstBytes bytes, int first_bit, Words words, Limits limits, std::size_t done) {
  if (done == words.size()) return;
  PackingKernels::scalar().unpack(P)(bytes.subspan(packed_size(P, done)), first_bit, words.subspan(done),
                                     limits);
}

HWY_INLINE void store_clipped(V16 words, Limits limits, Word* to) { store_words(clipped(words, limits), to); }

template <Packing P>
HWY_INLINE V16 in_byte_order(V16 words) {
  return P == Packing::u16be || P == Packing::u16be_left ? swap_bytes(words) : words;
}

template <Packing P>
constexpr bool kIsLeft = P == Packing::u16le_left || P == Packing::u16be_left;

template <Packing P>
void pack_u16(ConstWords words, std::uint8_t* bytes) {
  std::size_t i = 0;
  for (; i + kWords <= words.size(); i += kWords) {
    prefetch_ahead(bytes + 2 * i, 2 * words.size());
    const V16 v = load_words(&words[i]);
    store_words(in_byte_order<P>(kIsLeft<P> ? hn::ShiftLeft<6>(v) : v & hn::Set(d16, kWordMask)),
                bytes + 2 * i);
  }
  pack_rest<P>(words, bytes, i);
}

template <Packing P>
void unpack_u16(ConstBytes bytes, int first_bit, Words words, Limits limits) {
  std::size_t i = 0;
  for (; i + kWords <= words.size(); i += kWords) {
    prefetch_ahead(&bytes[2 * i], 2 * words.size());
    const V16 v = in_byte_order<P>(load_words(&bytes[2 * i]));
    store_clipped(kIsLeft<P> ? hn::ShiftRight<6>(v) : v & hn::Set(d16, kWordMask), limits, &words[i]);
  }
  unpack_rest<P>(bytes, first_bit, words, limits, i);
}

void pack_u8(ConstWords words, std::uint8_t* bytes) {
  std::size_t i = 0;
  for (; i + kWords <= words.size(); i += kWords) store_narrowed(load_words(&words[i]), bytes + i);
  pack_rest<Packing::u8>(words, bytes, i);
}

void unpack_u8(ConstBytes bytes, int first_bit, Words words, Limits limits) {
  std::size_t i = 0;
  for (; i + kWords <= words.size(); i += kWords) {
    const V16 v = hn::ShiftLeft<2>(load_widened(&bytes[i]));
    store_clipped(hn::IfThenElse(v == hn::Set(d16, 0x3FC), hn::Set(d16, kWordMask), v), limits, &words[i]);
  }
  unpack_rest<Packing::u8>(bytes, first_bit, words, limits, i);
}

template <Packing P>
void pack_bits(ConstWords words, std::uint8_t* bytes) {
  constexpr bool kBigEndian = P == Packing::packed_be;
  constexpr auto kFiveOfEight = [](std::size_t i) { return i / 5 * 8 + (kBigEndian ? 4 - i % 5 : i % 5); };
  const std::size_t size = words.size() / 4 * 5;
  std::size_t i = 0;
  for (std::size_t at = 0; at + kBytes <= size; i += kWords, at += kWords / 4 * 5) {
    prefetch_ahead(bytes + at, kNextRow);
    const V16 v = load_words(&words[i]);
    store_compacted<kFiveOfEight, 10>(join_words(kBigEndian ? reverse_word_quads(v) : v), bytes + at);
  }
  pack_rest<P>(words, bytes, i);
}

template <Packing P>
void unpack_bits(ConstBytes bytes, int first_bit, Words words, Limits limits) {
  constexpr auto kReversedGroups = [](std::size_t i) { return i / 8 * 5 + 7 - i % 8; };
  std::size_t i = 0;
  for (std::size_t at = 0; i + kWords <= words.size() && at + kBytes <= bytes.size();
       i += kWords, at += kWords / 4 * 5) {
    prefetch_ahead(&bytes[at], kNextRow);
    if constexpr (P == Packing::packed_be) {
      const V64 groups = hn::BitCast(d64, gather_bytes<kReversedGroups, kBytes>(&bytes[at]));
      store_clipped(reverse_word_quads(split_words(hn::ShiftRightSame(groups, 24 - first_bit))), limits,
                    &words[i]);
    } else {
      store_clipped(split_words(hn::ShiftRightSame(load_packed_groups(&bytes[at]), first_bit)), limits,
                    &words[i]);
    }
  }
  unpack_rest<P>(bytes, first_bit, words, limits, i);
}

void pack_v210(ConstWords words, std::uint8_t* bytes) {
  constexpr std::size_t kStep = kBytes / 4 * 3;
  std::size_t i = 0;
  for (std::size_t at = 0; i + kStep <= words.size(); i += kStep, at += kBytes) {
    prefetch_ahead(bytes + at, kNextRow);
    store_words(hn::BitCast(d16, v210_of(&words[i])), bytes + at);
  }
  pack_rest<Packing::v210>(words, bytes, i);
}

void unpack_v210(ConstBytes bytes, int first_bit, Words words, Limits limits) {
  std::size_t i = 0;
  for (std::size_t at = 0; i + 3 * kWords <= words.size(); i += 3 * kWords, at += 2 * kBytes) {
    for (std::size_t line = 0; line < 2 * kBytes; line += 64) prefetch_ahead(&bytes[at + line], kNextRow);
    store_clipped(v210_third<0>(&bytes[at]), limits, &words[i]);
    store_clipped(v210_third<1>(&bytes[at]), limits, &words[i + kWords]);
    store_clipped(v210_third<2>(&bytes[at]), limits, &words[i + 2 * kWords]);
  }
  unpack_rest<Packing::v210>(bytes, first_bit, words, limits, i);
}

void interleave(const Word* first, const Word* second, Words both) {
  std::size_t i = 0;
  for (; 2 * (i + kWords) <= both.size(); i += kWords) {
    hn::StoreInterleaved2(load_words(first + i), load_words(second + i), d16, &both[2 * i]);
  }
  PackingKernels::scalar().interleave(first + i, second + i, both.subspan(2 * i));
}

void deinterleave(ConstWords both, Word* first, Word* second) {
  std::size_t i = 0;
  for (; 2 * (i + kWords) <= both.size(); i += kWords) {
    prefetch_ahead(&both[2 * i], 2 * both.size());
    prefetch_ahead(&both[2 * i + kWords], 2 * both.size());
    const V16 low = load_words(&both[2 * i]);
    const V16 high = load_words(&both[2 * i + kWords]);
    store_words(hn::ConcatEven(d16, high, low), first + i);
    store_words(hn::ConcatOdd(d16, high, low), second + i);
  }
  PackingKernels::scalar().deinterleave(both.subspan(2 * i), first + i, second + i);
}

/// Calls `step(i)` for vectors that cover `count` words. They are counted from the end, as a line's active
/// words are.
template <class Step>
HWY_INLINE void for_each_vector(std::size_t count, Step step) {
  if (count % kWords != 0) step(0);
  for (std::size_t i = count % kWords; i < count; i += kWords) step(i);
}

void interleave_four(const std::array<const Word*, 4>& from, Words all) {
  if (all.size() < 4 * kWords) return PackingKernels::scalar().interleave_four(from, all);
  for_each_vector(all.size() / 4, [from, all](std::size_t i) HWY_ATTR {
    hn::StoreInterleaved4(load_words(from[0] + i), load_words(from[1] + i), load_words(from[2] + i),
                          load_words(from[3] + i), d16, &all[4 * i]);
  });
}

void deinterleave_four(ConstWords all, const std::array<Word*, 4>& to) {
  if (all.size() < 4 * kWords) return PackingKernels::scalar().deinterleave_four(all, to);
  for_each_vector(all.size() / 4, [all, to](std::size_t i) HWY_ATTR {
    for (std::size_t at = 0; at < 4 * kWords; at += 32) prefetch_ahead(&all[4 * i + at], kNextRow);
    V16 links[4];
    hn::LoadInterleaved4(d16, &all[4 * i], links[0], links[1], links[2], links[3]);
    store_words(links[0], to[0] + i);
    store_words(links[1], to[1] + i);
    store_words(links[2], to[2] + i);
    store_words(links[3], to[3] + i);
  });
}

void deal(ConstWords row, std::size_t run, Word* first, Word* second) {
  std::size_t i = 0;
  for (; run == 4 && 2 * (i + kWords) <= row.size(); i += kWords) {
    const V64 low = hn::BitCast(d64, load_words(&row[2 * i]));
    const V64 high = hn::BitCast(d64, load_words(&row[2 * i + kWords]));
    store_words(hn::BitCast(d16, hn::ConcatEven(d64, high, low)), first + i);
    store_words(hn::BitCast(d16, hn::ConcatOdd(d64, high, low)), second + i);
  }
  for (; run == 8 && 2 * i < row.size(); i += 8) {
    hwy::CopyBytes<kBlockBytes>(&row[2 * i], first + i);
    hwy::CopyBytes<kBlockBytes>(&row[2 * i + 8], second + i);
  }
  PackingKernels::scalar().deal(row.subspan(2 * i), run, first + i, second + i);
}

void collect(const Word* first, const Word* second, std::size_t run, Words row) {
  std::size_t i = 0;
  for (; run == 4 && 2 * (i + kWords) <= row.size(); i += kWords) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): kept in registers
    std::array<std::uint64_t, kWords / 2> runs;
    hn::StoreInterleaved2(hn::BitCast(d64, load_words(first + i)), hn::BitCast(d64, load_words(second + i)),
                          d64, runs.data());
    store_words(load_words(runs.data()), &row[2 * i]);
    store_words(load_words(&runs[kWords / 4]), &row[2 * i + kWords]);
  }
  for (; run == 8 && 2 * i < row.size(); i += 8) {
    hwy::CopyBytes<kBlockBytes>(first + i, &row[2 * i]);
    hwy::CopyBytes<kBlockBytes>(second + i, &row[2 * i + 8]);
  }
  PackingKernels::scalar().collect(first + i, second + i, run, row.subspan(2 * i));
}

std::size_t find_preamble(ConstWords words) {
  const V16 top_bits = hn::Set(d16, 0x3FC);
  std::size_t i = 0;
  for (; i + kWords + 2 <= words.size(); i += kWords) {
    const auto found = (hn::AndNot(load_words(&words[i + 2]), load_words(&words[i])) & top_bits) == top_bits;
    if (!hn::AllFalse(d16, found)) break;
  }
  return i + PackingKernels::scalar().find_preamble(words.subspan(i));
}

bool holds_reserved(ConstWords words) {
  // Adding 4 takes the eight reserved codes, and no others, to below 8.
  V16 least = hn::Set(d16, kWordMask);
  std::size_t i = 0;
#pragma GCC unroll 4
  for (; i + kWords <= words.size(); i += kWords)
    least = hn::Min(least, (load_words(&words[i]) + hn::Set(d16, 4)) & hn::Set(d16, 0x3F8));
  return !hn::AllFalse(d16, least == hn::Zero(d16)) ||
         PackingKernels::scalar().holds_reserved(words.subspan(i));
}

void install(PackingKernels& table) {
  using enum Packing;
  table = {{pack_u16<u16le>, pack_u16<u16be>, pack_u16<u16le_left>, pack_u16<u16be_left>, pack_u8,
            pack_bits<packed_be>, pack_bits<packed_le>, pack_v210},
           {unpack_u16<u16le>, unpack_u16<u16be>, unpack_u16<u16le_left>, unpack_u16<u16be_left>, unpack_u8,
            unpack_bits<packed_be>, unpack_bits<packed_le>, unpack_v210},
           interleave,
           deinterleave,
           interleave_four,
           deinterleave_four,
           deal,
           collect,
           find_preamble,
           holds_reserved};
}

}  // namespace
}  // namespace sdi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // SDI_VECTOR_TARGET

#if HWY_ONCE
void sdi::PackingKernels::vectorize(Isa isa) { SDI_CALL_FOR_ISA(isa, install, *this); }
#endif
