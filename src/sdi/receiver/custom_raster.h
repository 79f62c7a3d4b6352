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

/// How well the lines confirm a picture's height, from least to most.
enum class Support {
  none,          ///< No picture has shown both its edges.
  contradicted,  ///< One has that height, and another has not.
  once,
  alone,  ///< The whole input is that one picture, with its blanking.
  twice,
};

/// What lies beyond the first and the last of a run of lines.
struct Ends {
  bool begins_input = false;
  bool ends_input = false;
  bool is_blanking_next = false;
};

Support support_for_height(const Raster& raster, std::span<const LineFlags> lines, Ends ends);

}  // namespace sdi
