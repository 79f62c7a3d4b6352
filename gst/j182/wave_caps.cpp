#include "gst/j182/wave_caps.h"

#include <fmt/core.h>

namespace sdi::gst {

GType levels_type() {
  using enum j182::Levels;
  return enum_type("GstJ182Levels", {{appendix_ii, "appendix-ii", "White at 700 mV, sync at -300 mV"},
                                     {appendix_i, "appendix-i", "White at 714 mV, sync at -286 mV"},
                                     {appendix_i_setup, "appendix-i-setup",
                                      "White at 714 mV, sync at -286 mV, black at 7.5 IRE"}});
}

Caps wave_caps(const std::string& rate, const std::string& channels) {
  return parse_caps(fmt::format(
      "audio/x-raw, format={{F32LE, S16LE}}, layout=interleaved, rate={}, channels={}", rate, channels));
}

j182::WaveFormat wave_format_of(const GstCaps* caps) {
  const GstStructure* const fields = gst_caps_get_structure(caps, 0);
  const bool is_s16 = g_strcmp0(gst_structure_get_string(fields, "format"), "S16LE") == 0;
  j182::WaveFormat format{is_s16 ? j182::SampleType::s16 : j182::SampleType::f32};
  gst_structure_get_int(fields, "rate", &format.rate);
  gst_structure_get_int(fields, "channels", &format.channels);
  return format;
}

std::string picture_caps_text(const j182::System& system, int width, const std::string& formats) {
  return fmt::format("video/x-raw, format={}, width={}, height={}, framerate={}/{}", formats, width,
                     system.height, system.rate.num, system.rate.den);
}

std::vector<int> widths_of(const j182::System& system) {
  return system.is_hd() ? std::vector{system.width} : std::vector{system.width, j182::kNarrowWidth};
}

GstVideoInfo picture_info_of(const GstCaps* caps) {
  GstVideoInfo info{};
  if (!gst_video_info_from_caps(&info, caps))
    throw NegotiationError(fmt::format("These are not the caps of pictures: {}.", text_of(caps)));
  return info;
}

PictureViewer::PictureViewer(const GstCaps* caps) : info_(picture_info_of(caps)) {
  // picture_format_of() does not know every 4:4:4 format, and only the size and colorimetry are needed.
  GstVideoInfo as_422 = info_;
  if (!is_422()) as_422.finfo = gst_video_format_get_info(GST_VIDEO_FORMAT_v210);
  format_ = picture_format_of(caps, as_422);
  if (GST_VIDEO_INFO_IS_RGB(&info_))
    format_.full_range = info_.colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235;
}

}  // namespace sdi::gst
