#pragma once

#include <optional>
#include <span>

#include "sdi/raster/timing.h"

namespace sdi {

struct MeasuredRaster {
  Raster raster;  ///< Its sample counts are left at zero.
  int first_line = 1;
  bool is_confirmed = false;  ///< The next frame has the same flags.
};

/// Reads a raster from the flags of consecutive lines. `first_number` is the line number that the first
/// carries, or 0. Nothing until the flags have repeated, unless `has_ended`.
std::optional<MeasuredRaster> measure_raster(std::span<const LineFlags> lines, int first_number,
                                             bool has_ended);

}  // namespace sdi
