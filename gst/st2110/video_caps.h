#pragma once

#include "gst/glue/video_frames.h"
#include "gst/st2110/parameters.h"
#include "sdi/st2110/video_format.h"

namespace sdi::gst {

/// The caps of all pictures that ST 2110-20 carries, without an interlace-mode.
std::string st2110_picture_caps_text();
/// Whether the rows of such pictures are pixel groups already.
bool is_pixel_groups(const GstVideoInfo& info);

/// The stream that carries such pictures.
st2110::VideoFormat stream_format_of(const GstVideoInfo& info, bool is_segmented);
/// The stream's SDP parameters, except PM and TP. Throws NegotiationError if its colorimetry has no name.
Structure parameters_of(const st2110::VideoFormat& format, const GstVideoInfo& info);

st2110::VideoFormat stream_format_of(const Parameters& parameters);
/// The pictures in a stream, with a choice of pixel formats.
Caps picture_caps_of(const st2110::VideoFormat& format, const Parameters& parameters);

}  // namespace sdi::gst
