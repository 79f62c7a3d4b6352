#pragma once

#include "sdi/kernels/crc.h"

namespace sdi {

/// 240 samples of four links: what is left by the division that crc.h describes.
inline constexpr std::size_t kWovenPiece = 4 * kCrcFar;

/// Two rows of v210 to the multiplex of their four sub-images in two-sample interleave, and back. A line of
/// that overflows the first-level cache, so these do all the stages in one pass. `all` is a whole number of
/// pieces. `remainder` gets one piece, each of whose eight streams has the CRC of that stream in `all`.
struct WeavingKernels {
  /// Clips to kLegalCodes.
  void (*weave)(const std::uint8_t* rows, std::ptrdiff_t stride, Words all, bool bypasses_caches,
                Word* remainder);
  /// Stores past the caches, so a fence must follow.
  void (*unweave)(ConstWords all, std::uint8_t* rows, std::ptrdiff_t stride, Word* remainder);

  static const WeavingKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
