#include "sdi/kernels/packing.h"

#include <algorithm>

namespace sdi {
namespace {

Word clipped(unsigned value, Limits limits) {
  return std::clamp(static_cast<Word>(value & kWordMask), limits.low, limits.high);
}

template <bool BigEndian, int Shift>
void pack_u16(ConstWords words, std::uint8_t* bytes) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const unsigned value = (words[i] & kWordMask) << Shift;
    bytes[2 * i + (BigEndian ? 1 : 0)] = static_cast<std::uint8_t>(value);
    bytes[2 * i + (BigEndian ? 0 : 1)] = static_cast<std::uint8_t>(value >> 8);
  }
}

template <bool BigEndian, int Shift>
void unpack_u16(ConstBytes bytes, int /*first_bit*/, Words words, Limits limits) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const unsigned value = bytes[2 * i + (BigEndian ? 1 : 0)] | bytes[2 * i + (BigEndian ? 0 : 1)] << 8;
    words[i] = clipped(value >> Shift, limits);
  }
}

void pack_u8(ConstWords words, std::uint8_t* bytes) {
  for (std::size_t i = 0; i < words.size(); ++i) bytes[i] = static_cast<std::uint8_t>(words[i] >> 2);
}

void unpack_u8(ConstBytes bytes, int /*first_bit*/, Words words, Limits limits) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] = clipped(bytes[i] == 0xFF ? kWordMask : bytes[i] << 2, limits);
  }
}

template <Packing P>
void pack_groups(ConstWords words, std::uint8_t* bytes) {
  constexpr PackingGroup kGroup = group_of(P);
  constexpr bool kBigEndian = P == Packing::packed_be;
  for (std::size_t first = 0; first < words.size(); first += kGroup.words) {
    std::uint64_t group = 0;
    for (std::size_t i = 0; i < kGroup.words && first + i < words.size(); ++i) {
      const std::uint64_t word = words[first + i] & kWordMask;
      group |= word << (kWordBits * (kBigEndian ? kGroup.words - 1 - i : i));
    }
    for (std::size_t i = 0; i < kGroup.bytes; ++i) {
      *bytes++ = static_cast<std::uint8_t>(group >> (8 * (kBigEndian ? kGroup.bytes - 1 - i : i)));
    }
  }
}

template <bool BigEndian>
void unpack_bits(ConstBytes bytes, int first_bit, Words words, Limits limits) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t bit = first_bit + kWordBits * i;
    const unsigned first = bytes[bit / 8];
    const unsigned second = bytes[bit / 8 + 1];
    const unsigned third = bit % 8 == 7 ? bytes[bit / 8 + 2] : 0;
    words[i] = clipped(BigEndian ? (first << 16 | second << 8 | third) >> (14 - bit % 8)
                                 : (first | second << 8 | third << 16) >> (bit % 8),
                       limits);
  }
}

void unpack_v210(ConstBytes bytes, int /*first_bit*/, Words words, Limits limits) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::size_t at = i / 3 * 4 + i % 3;
    words[i] = clipped((bytes[at] | bytes[at + 1] << 8) >> (2 * (i % 3)), limits);
  }
}

std::size_t find_preamble_words(ConstWords words) {
  for (std::size_t i = 0; i + 2 < words.size(); ++i) {
    if (is_all_ones(words[i]) && is_all_zeros(words[i + 2])) return i;
  }
  return words.size();
}

bool holds_reserved_words(ConstWords words) { return std::ranges::any_of(words, is_reserved); }

}  // namespace

const PackingKernels& PackingKernels::scalar() {
  static constexpr PackingKernels kTable{
      {pack_u16<false, 0>, pack_u16<true, 0>, pack_u16<false, 6>, pack_u16<true, 6>, pack_u8,
       pack_groups<Packing::packed_be>, pack_groups<Packing::packed_le>, pack_groups<Packing::v210>},
      {unpack_u16<false, 0>, unpack_u16<true, 0>, unpack_u16<false, 6>, unpack_u16<true, 6>, unpack_u8,
       unpack_bits<true>, unpack_bits<false>, unpack_v210},
      find_preamble_words,
      holds_reserved_words};
  return kTable;
}

}  // namespace sdi
