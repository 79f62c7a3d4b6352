#pragma once

#include <optional>

#include "gst/glue/properties.h"

namespace sdi::gst {

/// The value of a `mode` property. A standard mode is its place in standard_modes(), plus one.
enum class ModeChoice { automatic = 0, custom = 1000 };

/// Nothing for `automatic` and `custom`.
std::optional<Mode> mode_of(ModeChoice choice);

/// `auto`, and all standard modes or those of the same kind as `like`: SD, HD or UHD. `custom` if asked for.
GType mode_type(const std::optional<Mode>& like, bool with_custom);

/// Such as "1920x1080 interlaced at 30000/1001 frames/s".
std::string describe(const Mode& mode);

}  // namespace sdi::gst
