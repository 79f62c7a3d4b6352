#include "tests/support/camera.h"

#include "sdi/raster/timing.h"

namespace sdi::test {
namespace {

void add_camera_line(const Camera& camera, const PlanarPicture& picture, int y, WordVector& words) {
  using enum Camera::Blanking;
  const bool is_blank = y < 0 || y >= camera.height;
  const bool is_coded = camera.blanking == coded;
  const bool ends_picture = y == (camera.lines_after > 0 ? camera.height : -camera.lines_before);
  const auto add_timing = [&](bool is_sent, bool v, bool is_eav) {
    if (is_sent) words.insert(words.end(), {0x3FF, 0, 0, encode_xyz({{camera.f, v}, is_eav})});
    if (!is_sent) words.insert(words.end(), {kBlankChroma, kBlankLuma, kBlankChroma, kBlankLuma});
  };
  add_timing(is_coded || ends_picture || (!is_blank && (y > 0 || camera.blanking == silent_up_to_eav)),
             is_blank && (is_coded || camera.blanking == silent_after_eav), true);
  for (int i = 0; i < camera.blank_words; ++i) words.push_back(i % 2 == 0 ? kBlankChroma : kBlankLuma);
  add_timing(is_coded || !is_blank, is_blank, false);
  const WordVector row = is_blank ? WordVector() : picture.row(y);
  for (int x = 0; x < camera.width; ++x) {
    words.push_back(is_blank ? kBlankChroma : row[camera.width + (x % 2 * camera.width + x) / 2]);
    words.push_back(is_blank ? kBlankLuma : row[x]);
  }
}

}  // namespace

WordVector Camera::frames(int count, int first) const {
  WordVector words;
  for (int frame = first; frame < first + count; ++frame) {
    const PlanarPicture picture = PlanarPicture::ramp(width, height, frame);
    for (int y = -lines_before; y < height + lines_after; ++y) add_camera_line(*this, picture, y, words);
  }
  return words;
}

}  // namespace sdi::test
