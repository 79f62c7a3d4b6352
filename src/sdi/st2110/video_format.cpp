#include "sdi/st2110/video_format.h"

#include <fmt/core.h>

namespace sdi::st2110 {

PixelGroup VideoFormat::group() const {
  const auto bits = static_cast<std::size_t>(depth);
  if (sampling == Sampling::ycbcr422) return {4 * bits / 8, 2};
  const std::size_t pixels = depth == 8 ? 1 : (depth == 10 ? 4 : 2);
  return {3 * bits * pixels / 8, pixels};
}

int VideoFormat::interlaced_lines() const {
  if (scan == Scan::progressive) return 0;
  if (height >= 480 && height <= 487) return 525;
  return height == 576 ? 625 : (height == 1080 || height == 1035 ? 1125 : 0);
}

void VideoFormat::validate() const {
  if (width < 1 || width > kMaxCustomSamples || height < fields() || height > kMaxCustomLines) {
    throw Error(fmt::format("A width of {} and a height of {} are not supported: the most are {} and {}.",
                            width, height, kMaxCustomSamples, kMaxCustomLines));
  }
  if (sampling == Sampling::ycbcr422 && width % 2 != 0)
    throw Error(fmt::format("A width of {} is not supported: 4:2:2 needs an even one.", width));
}

}  // namespace sdi::st2110
