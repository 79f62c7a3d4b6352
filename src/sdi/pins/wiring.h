#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

/// Exchanges of two pins, made in order. Pin n carries bit n of a word, so an 8-bit bus has pins 2 to 9.
struct PinSwaps {
  std::vector<std::pair<int, int>> pairs;

  /// Takes "2:4", "2:4,5:6", "reverse-10", "reverse-8" or nothing. Throws Error for anything else.
  static PinSwaps parse(std::string_view text);
  /// The top `pins` pins in reverse order.
  static PinSwaps reversal(int pins);

  bool is_reversal() const { return *this == reversal(8) || *this == reversal(kWordBits); }
  /// What parse() takes.
  std::string text() const;

  Word apply(Word word) const;
  /// For ReceiverOptions::rewiring.
  std::vector<Word> undoing_table() const;

  bool operator==(const PinSwaps&) const = default;
};

/// The number of each pin in `mask`, from the lowest.
std::vector<int> numbers_of(Word mask);

/// Pins that never change, as masks.
struct StuckPins {
  Word low = 0;
  Word high = 0;

  Word all() const { return low | high; }
  Word apply(Word word) const { return (word & ~low) | high; }
};

}  // namespace sdi
