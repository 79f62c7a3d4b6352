#pragma once

#include <tuple>
#include <vector>

#include "sdi/raster/mode.h"

namespace sdi {

/// Sorts modes of one raster, the most usual first: single rate, then not PsF, then the 1000/1001 rates.
constexpr auto rarity_of(const Mode& mode) {
  return std::tuple(mode.is_double_rate(), mode.scan == Scan::segmented, mode.rate.den == 1);
}

/// The standard modes, with 480p and 576p, whose picture a custom raster carries on another bus or a few
/// samples or lines off. They share a matrix and a pixel shape. The most usual comes first.
std::vector<Mode> modes_resembling(const Raster& raster);

/// The mode whose colours and pixel shape `mode` has: itself, or if it is custom one that it resembles.
Mode picture_standard(const Mode& mode);

/// The custom raster in which an encoder puts a 2048x1080 picture. It has the size of the 2K mode `standard`,
/// with the picture on other lines. Files made so before the 2K modes existed must still read as custom.
Raster as_custom_2k(const Raster& standard);

}  // namespace sdi
