#pragma once

#include <vector>

#include "sdi/raster/mode.h"

namespace sdi {

/// The standard modes whose picture a custom raster carries: on another bus, or off by a few samples or lines
/// of picture. They share a matrix and a pixel shape, and the most usual comes first. 480p and 576p count
/// too.
std::vector<Mode> modes_resembling(const Raster& raster);

/// The mode that gives the pictures of `mode` their colours and pixel shape: itself, or one that it
/// resembles.
Mode picture_standard(const Mode& mode);

/// Where an encoder that is asked for a custom raster puts a 2048x1080 picture in the frame of a 2K mode.
/// Such files are older than those modes, and stay custom.
Raster as_custom_2k(const Raster& standard);

}  // namespace sdi
