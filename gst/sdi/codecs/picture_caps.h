#pragma once

#include <gst/video/video.h>

#include <span>
#include <string>
#include <vector>

#include "gst/glue/handles.h"
#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

bool takes_fields(const Mode& mode);
/// How badly the scan of such pictures suits `mode`. Zero is best.
int scan_mismatch(const Mode& mode, const GstVideoInfo& info);

/// The value of a `height` field.
std::string height_list(std::span<const int> heights);

/// The modes of `formats`, each once and in order.
std::vector<Mode> modes_of(std::span<const Format> formats);

/// The pixel formats that fit any of `formats` in `mode`, those of the first format first.
std::vector<PixelFormat> pixel_formats_in(const Mode& mode, std::span<const Format> formats);

/// Caps for the pictures of all `formats`, in which modes that differ only in rate share their structures.
/// `shapes` gives the other fields of each structure that a mode needs.
Caps pictures_by_mode(std::span<const Format> formats, std::vector<std::string> (*shapes)(const Mode&));

}  // namespace sdi::gst
