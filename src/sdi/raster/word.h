#pragma once

#include <bit>
#include <cstdint>
#include <span>

namespace sdi {

/// One word of the interface, in the low ten bits.
using Word = std::uint16_t;

using Words = std::span<Word>;
using ConstWords = std::span<const Word>;
using Bytes = std::span<std::uint8_t>;
using ConstBytes = std::span<const std::uint8_t>;

inline constexpr int kWordBits = 10;
inline constexpr Word kWordMask = 0x3FF;
inline constexpr Word kBlankLuma = 0x040;
inline constexpr Word kBlankChroma = 0x200;

struct Limits {
  Word low;
  Word high;
};

/// 000 to 003 and 3FC to 3FF are kept for timing references (BT.656 Part 1 §2.2).
inline constexpr Limits kLegalCodes{0x004, 0x3FB};
inline constexpr Limits kAnyCode{0x000, kWordMask};

// An 8-bit source leaves the two low bits undefined, so receivers ignore them.
constexpr bool is_all_ones(Word word) { return (word & kWordMask) > kLegalCodes.high; }
constexpr bool is_all_zeros(Word word) { return (word & kWordMask) < kLegalCodes.low; }
constexpr bool is_reserved(Word word) { return is_all_ones(word) || is_all_zeros(word); }

/// Nine bits under the inverse of bit 8, which keeps data out of the reserved codes.
constexpr Word with_inverse_bit9(unsigned value) {
  return static_cast<Word>((value & 0x1FFU) | ((~value & 0x100U) << 1));
}

/// A byte under its even parity and the inverse of that (BT.1364; BT.1120 Table 31).
constexpr Word parity_word(std::uint8_t value) {
  return with_inverse_bit9(value | (std::popcount(value) & 1U) << 8);
}

}  // namespace sdi
