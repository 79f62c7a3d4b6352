#include "sdi/receiver/word_source.h"

#include <algorithm>

#include <cmath>

#include "sdi/kernels/packing.h"
#include "sdi/kernels/scrambling.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

/// A v210 group begins on a whole byte, so its words begin 0, 2 and 4 bits into one.
int v210_slot(BitPosition position) { return static_cast<int>(position & 7) / 2; }

}  // namespace

double WordSource::bits_per_word() const {
  const PackingGroup group = group_of(packing);
  return 8.0 * static_cast<double>(group.bytes) / static_cast<double>(group.words);
}

std::span<const int> WordSource::phases() const {
  static constexpr std::array kAnyBit{0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  static constexpr std::array kAnyByte{0, 8, 16, 24};
  if (packing == Packing::packed_be || packing == Packing::packed_le) return kAnyBit;
  return std::span(kAnyByte).first(group_of(packing).bytes);
}

BitPosition WordSource::advance(BitPosition position, std::int64_t words) const {
  switch (packing) {
    case Packing::u8:
      return position + 8 * words;
    case Packing::packed_be:
    case Packing::packed_le:
      return position + kWordBits * words;
    case Packing::v210: {
      const std::int64_t slot = v210_slot(position);
      const std::int64_t new_slot = ((slot + words) % 3 + 3) % 3;
      return position + (slot + words - new_slot) / 3 * 32 + kWordBits * (new_slot - slot);
    }
    default:
      return position + 16 * words;
  }
}

int WordSource::words_between(BitPosition from, BitPosition to) const {
  return static_cast<int>(std::lround(static_cast<double>(to - from) / bits_per_word()));
}

void WordSource::read(const Window& window, BitPosition position, Words words) const {
  if (is_scrambled) {
    const BitPosition history = position - kWordBits;
    kernels<ScramblingKernels>().descramble(window.from(history), static_cast<int>(history & 7), words);
  } else if (packing == Packing::v210) {
    const int slot = v210_slot(position);
    read_words(window.from(position - BitPosition{kWordBits} * slot), packing, slot, words);
  } else {
    kernels<PackingKernels>().unpack(packing)(window.from(position), static_cast<int>(position & 7), words,
                                              kAnyCode);
  }
  if (rewiring.empty()) return;
  for (Word& word : words) word = rewiring[word] & kWordMask;
}

std::vector<Word> WordSource::read_rest(const Window& window, BitPosition position) const {
  std::vector<Word> words(std::max(words_between(position, window.end()) - 4, 0));
  if (!words.empty()) read(window, position, words);
  return words;
}

}  // namespace sdi
