#pragma once

#include <functional>
#include <optional>
#include <span>

#include "sdi/raster/timing.h"

namespace sdi {

struct MeasuredRaster {
  Raster raster;  ///< Its sample counts are left at zero.
  int first_line = 1;
  bool is_confirmed = false;  ///< Another frame has the same flags.
  int frames = 0;             ///< How many whole ones were seen.
};

/// Reads a raster from the flags of consecutive lines. `number_of` gives the number of the line at an index,
/// give or take a frame. Nothing until the flags have repeated, unless `has_ended`.
std::optional<MeasuredRaster> measure_raster(std::span<const LineFlags> lines,
                                             const std::function<std::optional<int>(int)>& number_of,
                                             bool has_ended);

}  // namespace sdi
