#pragma once

#include "gst/glue/properties.h"
#include "gst/glue/video_frames.h"
#include "sdi/j182/system.h"
#include "sdi/j182/waveform.h"

namespace sdi::gst {

inline constexpr PropertyInfo kLevelsProperty{
    "levels", "Levels", "The levels at 480 lines; every other system has 700 and -300 mV"};

GType levels_type();

/// `rate` and `channels` are values in the syntax of caps.
Caps wave_caps(const std::string& rate, const std::string& channels);
/// `caps` must be fixed.
j182::WaveFormat wave_format_of(const GstCaps* caps);

/// The caps have no interlace-mode. `formats` is a value in the syntax of caps.
std::string picture_caps_text(const j182::System& system, int width, const std::string& formats);
/// The picture widths of a system, the usual one first.
std::vector<int> widths_of(const j182::System& system);
/// Throws NegotiationError if the caps are not those of pictures.
GstVideoInfo picture_info_of(const GstCaps* caps);

/// Gives the core its view of pictures with certain caps.
class PictureViewer {
 public:
  /// Throws Error if the caps are not those of pictures.
  explicit PictureViewer(const GstCaps* caps);

  const GstVideoInfo& info() const { return info_; }

  template <class Byte>
  j182::AnyPicture<Byte> view(const MappedVideo& video, FieldOrder order) const {
    PictureFormat format = format_;
    format.order = order;
    const BasicPicture<Byte> planes = video.view<Byte>(format);
    if (is_422()) return planes;
    const GstVideoFormatInfo& layout = *info_.finfo;
    j182::FullPicture<Byte> full{
        {format}, static_cast<int>(layout.depth[0]), layout.pixel_stride[0], GST_VIDEO_INFO_IS_RGB(&info_)};
    for (std::size_t i = 0; i < 3; ++i) {
      full.planes[i] = planes.planes.at(layout.plane[i]) + layout.poffset[i];
      full.strides[i] = planes.strides.at(layout.plane[i]);
    }
    return full;
  }

 private:
  bool is_422() const { return info_.finfo->w_sub[1] != 0; }

  GstVideoInfo info_{};
  PictureFormat format_;
};

}  // namespace sdi::gst
