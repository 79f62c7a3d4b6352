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
