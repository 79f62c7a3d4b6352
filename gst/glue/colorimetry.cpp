#include "gst/glue/colorimetry.h"

#include <gst/video/video.h>

#include "gst/glue/handles.h"
#include "gst/glue/video_frames.h"

namespace sdi::gst {

std::optional<Colour> colour_in(const GstStructure* fields) {
  const char* const text = gst_structure_get_string(fields, "colorimetry");
  GstVideoColorimetry said{};
  if (text == nullptr || !gst_video_colorimetry_from_string(&said, text)) return std::nullopt;
  Colour colour{.is_bt2020 = said.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020,
                .is_full_range = said.range == GST_VIDEO_COLOR_RANGE_0_255};
  if (said.transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67) colour.transfer = Transfer::hlg;
  if (said.transfer == GST_VIDEO_TRANSFER_SMPTE2084) colour.transfer = Transfer::pq;
  gboolean is_ictcp = FALSE;
  gst_structure_get_boolean(fields, "ictcp", &is_ictcp);
  colour.is_ictcp = is_ictcp != FALSE;
  return colour;
}

std::string colorimetry_of(const Mode& mode, const Colour& colour, bool is_rgb) {
  GstVideoColorimetry said{};
  gst_video_colorimetry_from_string(
      &said, colour.is_bt2020 ? GST_VIDEO_COLORIMETRY_BT2020_10 : colorimetry_of(mode));
  if (colour.transfer == Transfer::hlg) said.transfer = GST_VIDEO_TRANSFER_ARIB_STD_B67;
  if (colour.transfer == Transfer::pq) said.transfer = GST_VIDEO_TRANSFER_SMPTE2084;
  if (colour.transfer == Transfer::unspecified) said.transfer = GST_VIDEO_TRANSFER_UNKNOWN;
  if (colour.is_full_range) said.range = GST_VIDEO_COLOR_RANGE_0_255;
  if (is_rgb) said.matrix = GST_VIDEO_COLOR_MATRIX_RGB;
  // GStreamer has no name for it.
  if (colour.is_ictcp) said.matrix = GST_VIDEO_COLOR_MATRIX_UNKNOWN;
  return take_string(gst_video_colorimetry_to_string(&said));
}

}  // namespace sdi::gst
