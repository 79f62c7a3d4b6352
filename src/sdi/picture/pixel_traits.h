#pragma once

#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"

namespace sdi {

enum class Sampling { ycbcr422, ycbcr444, rgb, grey };

enum class Storage {
  multiplex,  ///< Packed 4:2:2, which read_row_422() unpacks.
  planes,     ///< A plane for each component, of bytes or of little-endian words.
  four_bytes,
  r210,
};

struct PixelTraits {
  Sampling sampling = Sampling::grey;
  int depth = 0;
  bool has_alpha = false;
  Storage storage = Storage::planes;
  std::array<int, 4> order{0, 1, 2, 3};  ///< The component in each of a pixel's four bytes.
};

const PixelTraits& traits_of(PixelFormat pixels);

/// Whether pictures go to and from `mapping` with no change but of depth, range and matrix. Single-link 4:2:2
/// takes nothing that it would have to cut down.
bool fits(PixelFormat pixels, Mapping mapping);

/// Zero where the two hold just the same, and more the less alike they are.
int distance(PixelFormat pixels, Mapping mapping);

}  // namespace sdi
