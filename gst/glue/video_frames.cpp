#include "gst/glue/video_frames.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/handles.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/raster/resemblance.h"

namespace sdi::gst {
namespace {

/// In the order of PixelFormat.
constexpr std::array kVideoFormats{
    GST_VIDEO_FORMAT_v210,      GST_VIDEO_FORMAT_UYVP,      GST_VIDEO_FORMAT_I422_10LE,
    GST_VIDEO_FORMAT_Y210,      GST_VIDEO_FORMAT_UYVY,      GST_VIDEO_FORMAT_YUY2,
    GST_VIDEO_FORMAT_Y42B,      GST_VIDEO_FORMAT_Y444_10LE, GST_VIDEO_FORMAT_A444_10LE,
    GST_VIDEO_FORMAT_A422_10LE, GST_VIDEO_FORMAT_GBR_10LE,  GST_VIDEO_FORMAT_GBRA_10LE,
    GST_VIDEO_FORMAT_r210,      GST_VIDEO_FORMAT_Y444_12LE, GST_VIDEO_FORMAT_GBR_12LE,
    GST_VIDEO_FORMAT_I422_12LE, GST_VIDEO_FORMAT_AYUV,      GST_VIDEO_FORMAT_Y444,
    GST_VIDEO_FORMAT_RGBA,      GST_VIDEO_FORMAT_BGRA,      GST_VIDEO_FORMAT_GRAY8,
    GST_VIDEO_FORMAT_GRAY16_LE};

std::optional<Matrix> matrix_of(GstVideoColorMatrix matrix) {
  switch (matrix) {
    case GST_VIDEO_COLOR_MATRIX_BT601:
      return Matrix::bt601;
    case GST_VIDEO_COLOR_MATRIX_BT709:
      return Matrix::bt709;
    case GST_VIDEO_COLOR_MATRIX_BT2020:
      return Matrix::bt2020;
    case GST_VIDEO_COLOR_MATRIX_SMPTE240M:
      return Matrix::smpte240m;
    case GST_VIDEO_COLOR_MATRIX_FCC:
      return Matrix::fcc;
    default:
      return std::nullopt;
  }
}

/// Formats that a key may have, each with a PixelFormat whose luma is laid out the same way.
constexpr auto kLumaPlanes = std::to_array<std::pair<GstVideoFormat, PixelFormat>>(
    {{GST_VIDEO_FORMAT_I420, PixelFormat::gray8},
     {GST_VIDEO_FORMAT_YV12, PixelFormat::gray8},
     {GST_VIDEO_FORMAT_NV12, PixelFormat::gray8},
     {GST_VIDEO_FORMAT_I420_10LE, PixelFormat::i422_10le},
     {GST_VIDEO_FORMAT_AYUV, PixelFormat::ayuv},
     {GST_VIDEO_FORMAT_A444_10LE, PixelFormat::y444_10le},
     {GST_VIDEO_FORMAT_A422_10LE, PixelFormat::i422_10le}});

PictureFormat format_as(std::optional<PixelFormat> pixels, const GstCaps* caps, const GstVideoInfo& info) {
  if (!pixels)
    throw Error(fmt::format("Pictures in {} need videoconvert first.", GST_VIDEO_INFO_NAME(&info)));

  GstVideoColorimetry colorimetry{};
  if (const char* const text = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry")) {
    gst_video_colorimetry_from_string(&colorimetry, text);
  }
  FieldOrder order = FieldOrder::progressive;
  if (GST_VIDEO_INFO_INTERLACE_MODE(&info) == GST_VIDEO_INTERLACE_MODE_INTERLEAVED) {
    const bool is_top_first = GST_VIDEO_INFO_FIELD_ORDER(&info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST;
    order = is_top_first ? FieldOrder::top_first : FieldOrder::bottom_first;
  }
  // RGB and grey are full range unless the caps say otherwise, and Y'CbCr is narrow.
  const bool is_full_range = GST_VIDEO_INFO_IS_YUV(&info) ? colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255
                                                          : colorimetry.range != GST_VIDEO_COLOR_RANGE_16_235;
  return {*pixels, info.width, info.height, order, matrix_of(colorimetry.matrix), is_full_range};
}

}  // namespace

std::vector<PixelFormat> pixel_formats_for(Mapping mapping) {
  std::vector<PixelFormat> formats;
  for (std::size_t i = 0; i < kVideoFormats.size(); ++i) {
    if (fits(static_cast<PixelFormat>(i), mapping)) formats.push_back(static_cast<PixelFormat>(i));
  }
  std::ranges::stable_sort(formats, {}, [&](PixelFormat pixels) { return distance(pixels, mapping); });
  return formats;
}

GstVideoFormat video_format_of(PixelFormat pixels) {
  return kVideoFormats.at(static_cast<std::size_t>(pixels));
}

std::optional<PixelFormat> pixel_format_of(GstVideoFormat format) {
  const auto* const found = std::ranges::find(kVideoFormats, format);
  if (found == kVideoFormats.end()) return std::nullopt;
  return static_cast<PixelFormat>(found - kVideoFormats.begin());
}

std::string format_list(std::span<const PixelFormat> formats) {
  std::vector<std::string> names;
  for (const PixelFormat pixels : formats)
    names.emplace_back(gst_video_format_to_string(video_format_of(pixels)));
  return one_of(names);
}

PictureFormat picture_format_of(const GstCaps* caps, const GstVideoInfo& info) {
  return format_as(pixel_format_of(GST_VIDEO_INFO_FORMAT(&info)), caps, info);
}

PictureFormat key_format_of(const GstCaps* caps, const GstVideoInfo& info) {
  for (const auto& [format, like] : kLumaPlanes) {
    if (format == GST_VIDEO_INFO_FORMAT(&info)) return format_as(like, caps, info);
  }
  return picture_format_of(caps, info);
}

std::string key_format_list(GstPadDirection direction) {
  std::vector<std::string> names{"GRAY16_LE", "GRAY8"};
  for (std::size_t i = 0; i < kVideoFormats.size(); ++i) {
    const PixelTraits& traits = traits_of(static_cast<PixelFormat>(i));
    const bool is_ycbcr = traits.sampling == Sampling::ycbcr422 || traits.sampling == Sampling::ycbcr444;
    if (is_ycbcr && !traits.has_alpha) names.emplace_back(gst_video_format_to_string(kVideoFormats[i]));
  }
  for (const auto& plane : kLumaPlanes) {
    if (direction == GST_PAD_SINK) names.emplace_back(gst_video_format_to_string(plane.first));
  }
  return one_of(names);
}

const char* colorimetry_of(const Mode& mode) {
  // BT.601 gives 625 lines the primaries of BT.470 B and G. GStreamer's bt601 has those of 525 lines.
  if (const Mode& standard = picture_standard(mode); standard.family == Family::bt656)
    return !standard.is_custom() && standard.raster.total_lines == 625 ? "2:4:16:3"
                                                                       : GST_VIDEO_COLORIMETRY_BT601;
  return mode.matrix == Matrix::bt709 ? GST_VIDEO_COLORIMETRY_BT709 : "2:4:5:1";
}

bool is_widescreen(const GstVideoInfo& info) {
  constexpr double kFourteenByNine = 14.0 / 9;
  return 1.0 * info.width * info.par_n > kFourteenByNine * info.height * info.par_d;
}

MappedVideo::MappedVideo(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags) {
  const bool is_long_enough =
      gst_buffer_get_video_meta(buffer) != nullptr || gst_buffer_get_size(buffer) >= info.size;
  if (!is_long_enough ||
      !gst_video_frame_map(&frame_, &info, buffer,
                           static_cast<GstMapFlags>(+flags | GST_VIDEO_FRAME_MAP_FLAG_NO_REF))) {
    throw Error(fmt::format(
        "A picture of {}x{} in {} takes {} bytes, but a buffer of {} came. Add rawvideoparse.", info.width,
        info.height, GST_VIDEO_INFO_NAME(&info), info.size, gst_buffer_get_size(buffer)));
  }
}

FieldOrder MappedVideo::field_order() const {
  if (!GST_VIDEO_FRAME_IS_INTERLACED(&frame_)) return FieldOrder::progressive;
  if (GST_VIDEO_INFO_INTERLACE_MODE(&frame_.info) == GST_VIDEO_INTERLACE_MODE_INTERLEAVED &&
      GST_VIDEO_INFO_FIELD_ORDER(&frame_.info) == GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST) {
    return FieldOrder::bottom_first;
  }
  return GST_VIDEO_FRAME_IS_TFF(&frame_) ? FieldOrder::top_first : FieldOrder::bottom_first;
}

}  // namespace sdi::gst
