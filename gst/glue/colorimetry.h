#pragma once

#include <gst/gst.h>

#include <optional>
#include <string>

#include "sdi/raster/format.h"

namespace sdi::gst {

/// The transfer function, primaries and range in the `colorimetry` field of pictures or words. Nothing if it
/// is absent or not fixed.
std::optional<Colour> colour_in(const GstStructure* fields);

/// The value of a `colorimetry` field for Y'CbCr or RGB samples of that colour.
std::string colorimetry_of(const Mode& mode, const Colour& colour, bool is_rgb);

}  // namespace sdi::gst
