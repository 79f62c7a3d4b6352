#pragma once

#include <span>
#include <vector>

#include "sdi/raster/packing.h"
#include "sdi/receiver/input_window.h"

namespace sdi {

/// One way to read the input as words, from any position at which a word can begin.
struct WordSource {
  Packing packing = Packing::u16le;
  bool is_scrambled = false;
  ConstWords rewiring;  ///< See ReceiverOptions.

  double bits_per_word() const;
  /// The offsets from a whole byte at which different runs of words begin.
  std::span<const int> phases() const;

  BitPosition advance(BitPosition position, std::int64_t words) const;
  /// To the nearest word.
  int words_between(BitPosition from, BitPosition to) const;
  bool are_in_phase(BitPosition a, BitPosition b) const { return advance(a, words_between(a, b)) == b; }

  bool has(const Window& window, BitPosition position, std::int64_t words) const {
    return position >= window.begin() && advance(position, words) <= window.end();
  }
  void read(const Window& window, BitPosition position, Words words) const;
  /// From `position` to a few words before the end of the window.
  std::vector<Word> read_rest(const Window& window, BitPosition position) const;
};

}  // namespace sdi
