#pragma once

#include <gst/video/video.h>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

/// The formats of 4:2:2 pictures, best first.
inline constexpr std::array kFormats422{PixelFormat::v210, PixelFormat::uyvp, PixelFormat::i422_10le,
                                        PixelFormat::y210, PixelFormat::uyvy, PixelFormat::yuy2,
                                        PixelFormat::y42b};

/// The formats that go to and from `mapping`, best first.
std::vector<PixelFormat> pixel_formats_for(Mapping mapping);

GstVideoFormat video_format_of(PixelFormat pixels);
std::optional<PixelFormat> pixel_format_of(GstVideoFormat format);
/// The value of a `format` field in caps.
std::string format_list(std::span<const PixelFormat> formats);

/// What caps say about a picture. GStreamer guesses the colorimetry that they leave out; this does not.
/// The field order is that of a buffer without flags.
PictureFormat picture_format_of(const GstCaps* caps, const GstVideoInfo& info);

/// The same for a key, of which only the luma is read. So it may be 4:2:0 too.
PictureFormat key_format_of(const GstCaps* caps, const GstVideoInfo& info);
/// The value of a `format` field for the keys that can be read, or for those that can be written.
std::string key_format_list(GstPadDirection direction);

/// Narrow-range colorimetry with the matrix, primaries and transfer function of the mode.
const char* colorimetry_of(const Mode& mode);

/// Whether the picture is nearer to 16:9 than to 4:3.
bool is_widescreen(const GstVideoInfo& info);

/// A buffer's planes, with the strides of its GstVideoMeta if it has one. Throws Error if it is too small.
class MappedVideo {
 public:
  MappedVideo(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags);
  MappedVideo(const MappedVideo&) = delete;
  MappedVideo& operator=(const MappedVideo&) = delete;
  ~MappedVideo() { gst_video_frame_unmap(&frame_); }

  /// From the caps if they give it, otherwise from the buffer's flags.
  FieldOrder field_order() const;

  template <class Byte>
  BasicPicture<Byte> view(const PictureFormat& format) const {
    BasicPicture<Byte> picture{format};
    for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES(&frame_); ++plane) {
      picture.planes.at(plane) = static_cast<Byte*>(frame_.data[plane]);
      picture.strides.at(plane) = frame_.info.stride[plane];
    }
    return picture;
  }

 private:
  GstVideoFrame frame_{};
};

}  // namespace sdi::gst
