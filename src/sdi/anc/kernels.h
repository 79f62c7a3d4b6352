#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/word.h"

namespace sdi {

/// The last words of the quotient of a stream by a sparse multiple of the EDH polynomial.
///
/// With y = x^10, x^16 + x^12 + x^5 + 1 divides y^42 + y^37 + y^22 + 1. So it also divides the 32nd power of
/// that, which is the same sum with y^32 for y. Dividing by this takes only XORs of whole blocks of 32 words,
/// and leaves a remainder with the stream's CRC.
struct EdhQuotient {
  static constexpr std::size_t kBlockWords = 32;
  static constexpr std::size_t kBlocks = 42;
  static constexpr std::size_t kNear = 5;
  static constexpr std::size_t kFar = 20;

  using Block = std::array<Word, kBlockWords>;

  /// Block `index` of the quotient, which takes the place of the one kBlocks before it.
  Block& operator[](std::size_t index) { return ring[index % ring.size()]; }
  const Block& operator[](std::size_t index) const { return ring[index % ring.size()]; }

  alignas(64) std::array<Block, kBlocks> ring{};
  std::size_t size = kBlocks;  ///< It starts with a ring of zeros.
};

/// A word as EDH takes it: 3FC to 3FF count as 3FF, so that 8-bit and 10-bit timing references agree.
constexpr Word edh_word(Word word, Word mask) { return is_all_ones(word) ? kWordMask : word & mask; }

struct AncKernels {
  /// The first word from 3FC to 3FF, or words.size().
  std::size_t (*find_all_ones)(ConstWords words);
  /// The same among the words at even places, which are one of two streams.
  std::size_t (*find_even_all_ones)(ConstWords words);
  /// Divides the stream's next words, which are whole blocks. Only the bits in `mask` count.
  void (*divide_for_edh)(ConstWords words, Word mask, EdhQuotient& quotient);

  static const AncKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
