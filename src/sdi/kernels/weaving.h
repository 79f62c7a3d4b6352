#pragma once

#include "sdi/kernels/crc.h"

namespace sdi {

/// 240 samples of four links: what is left by the division that crc.h describes.
inline constexpr std::size_t kWovenPiece = 4 * kCrcFar;

/// Links and sub-images into one run of words, and back.
struct WeavingKernels {
  /// Alternates the words of `first` and `second`, `both.size() / 2` from each.
  void (*interleave)(const Word* first, const Word* second, Words both);
  void (*deinterleave)(ConstWords both, Word* first, Word* second);

  /// The same for four.
  void (*interleave_four)(const std::array<const Word*, 4>& from, Words all);
  void (*deinterleave_four)(ConstWords all, const std::array<Word*, 4>& to);
  /// Deals runs of `run` words, 4 or 8, to `first` and `second` in turn: a row to two sub-images.
  void (*deal)(ConstWords row, std::size_t run, Word* first, Word* second);
  void (*collect)(const Word* first, const Word* second, std::size_t run, Words row);

  /// Two rows of v210, clipped to kLegalCodes, to the multiplex of their four sub-images in two-sample
  /// interleave. Such a line overflows the first-level cache, so this does all the stages in one pass. `all`
  /// is a whole number of pieces. `remainder` gets one piece, each of whose eight streams has the CRC of that
  /// stream in `all`.
  void (*weave)(const std::uint8_t* rows, std::ptrdiff_t stride, Words all, bool bypasses_caches,
                Word* remainder);
  /// The inverse. It stores past the caches, so a fence must follow.
  void (*unweave)(ConstWords all, std::uint8_t* rows, std::ptrdiff_t stride, Word* remainder);

  static const WeavingKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
