#include "sdi/generate/test_picture.h"

#include <algorithm>
#include <cmath>

#include "sdi/picture/colour.h"
#include "sdi/picture/row_map.h"

namespace sdi {
namespace {

PixelFormat planar_format_for(MappingTraits traits) {
  const bool is_deep = traits.depth == 12;
  if (traits.is_rgb) return is_deep ? PixelFormat::gbr_12le : PixelFormat::gbr_10le;
  if (traits.is_444) return is_deep ? PixelFormat::y444_12le : PixelFormat::y444_10le;
  return is_deep ? PixelFormat::i422_12le : PixelFormat::i422_10le;
}

}  // namespace

TestPicture::TestPicture(const Format& format, TestPattern pattern)
    : pattern_(pattern), traits_(traits_of(format.mapping)), matrix_(format.matrix()) {
  const Raster& raster = format.mode.raster;
  const int height = raster.active_lines();
  format_ = {planar_format_for(traits_), raster.active_samples, height,
             format.mode.scan == Scan::interlaced ? natural_order(raster, height) : FieldOrder::progressive};
  format_.full_range = format.is_full_range();
  for (std::size_t plane = 0; plane < planes_.size(); ++plane)
    planes_[plane].resize(static_cast<std::size_t>(width_of(plane)) * height);
  for (int x = 0; x < format_.width; ++x) fill(0, x, x + 1, codes_at(x));
  for (int row = 1; row < height; ++row) copy_row(0, row);
  for (int row = 0; row < height && pattern == TestPattern::division; ++row) draw_division(row);
}

/// Red, green, blue and grey quarters with one to four white posts, under a diamond of thin lines. The wrong
/// division gives four small pictures or stripes, and cables of two-sample interleave in the wrong order fray
/// the lines.
void TestPicture::draw_division(int row) {
  const int width = format_.width;
  const int half_height = format_.height / 2;
  const Codes white = codes_of(1, 1, 1);
  for (const int side : {0, 1}) {
    const int quarter = 2 * (row / half_height % 2) + side;
    const auto level = [&](int own) { return quarter == own ? 0.5 : (quarter == 3 ? 0.25 : 0); };
    const int left = side * width / 2;
    fill(row, left, left + width / 2, codes_of(level(0), level(1), level(2)));
    const bool has_posts = std::abs(row % half_height - half_height / 2) < half_height / 6;
    for (int post = 0; post <= quarter && has_posts; ++post)
      fill(row, left + (12 + 3 * post) * width / 64, left + (13 + 3 * post) * width / 64, white);
    const int reach = std::min(row, format_.height - 1 - row) * (width / 2 - 2) / half_height;
    for (int inset = 0; inset < 64 && inset <= reach; inset += 8) {
      const int x = width / 2 - 1 + (side == 0 ? inset - reach : reach - inset);
      fill(row, x, x + 2, white);
    }
  }
}

// BT.1120 Part 2 §1.2, in the order of the planes.
TestPicture::Codes TestPicture::codes_of(double red, double green, double blue) const {
  const double scale = 1 << (traits_.depth - 8);
  const auto code = [&](double range, double value, double offset) {
    const double top = 256 * scale - 1;
    const double level = format_.full_range ? top * value + (offset == 128 ? offset * scale : 0)
                                            : (range * value + offset) * scale;
    return static_cast<Word>(std::clamp(std::floor(level + 0.5), 0.0, top));
  };
  if (traits_.is_rgb) return {code(219, green, 16), code(219, blue, 16), code(219, red, 16)};
  const Matrix3 weights = rgb_to_ycbcr(matrix_);
  const auto mix = [&](std::size_t i) {
    return weights[i][0] * red + weights[i][1] * green + weights[i][2] * blue;
  };
  return {code(219, mix(0), 16), code(224, mix(1), 128), code(224, mix(2), 128)};
}

TestPicture::Codes TestPicture::codes_at(int x) const {
  if (pattern_ == TestPattern::ramp) {
    const double level = static_cast<double>(x) / (format_.width - 1);
    return codes_of(level, level, level);
  }
  if (pattern_ != TestPattern::bars75 && pattern_ != TestPattern::bars100) return codes_of(0, 0, 0);
  // White, yellow, cyan, green, magenta, red, blue and black count down in green, red and blue.
  const int bits = 7 - x / 2 * 16 / format_.width;
  const double level = pattern_ == TestPattern::bars75 ? 0.75 : 1;
  return codes_of(level * (bits >> 1 & 1), level * (bits >> 2), level * (bits & 1));
}

void TestPicture::fill(int row, int first, int end, const Codes& codes) {
  for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
    const int width = width_of(plane);
    const int step = format_.width / width;
    Word* const samples = &planes_[plane][static_cast<std::size_t>(row) * width];
    std::fill(samples + (first + step - 1) / step, samples + (end + step - 1) / step, codes[plane]);
  }
}

void TestPicture::copy_row(int from, int to) {
  for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
    const auto width = static_cast<std::size_t>(width_of(plane));
    std::copy_n(&planes_[plane][from * width], width, &planes_[plane][to * width]);
  }
}

/// A bar moves right by its own width in each field, so fields in the wrong order make it step back. Below
/// it, the picture's number is in binary, so that a dropped frame can be seen and counted.
void TestPicture::advance_to(std::uint64_t number) {
  if (pattern_ != TestPattern::motion) return;
  constexpr int kSteps = 40;
  constexpr int kBits = 16;
  const int width = format_.width;
  const int counter_row = format_.height * 7 / 8;
  const Codes white = codes_of(1, 1, 1);
  for (const int row : {0, 1}) {
    const bool is_later_field = (row == 1) == (format_.order == FieldOrder::top_first);
    const auto step = static_cast<int>(
        (format_.order == FieldOrder::progressive ? number : 2 * number + (is_later_field ? 1 : 0)) % kSteps);
    fill(row, 0, width, codes_of(0, 0, 0));
    fill(row, step * width / kSteps, (step + 1) * width / kSteps, white);
  }
  for (int bit = 0; bit < kBits; ++bit) {
    const bool is_set = (number >> (kBits - 1 - bit) & 1) != 0;
    fill(counter_row, bit * width / kBits, (bit + 1) * width / kBits,
         is_set ? white : codes_of(0.25, 0.25, 0.25));
  }
  for (int row = 2; row < format_.height; ++row) {
    if (row != counter_row) copy_row(row < counter_row ? row % 2 : counter_row, row);
  }
}

ConstPicture TestPicture::view() const {
  ConstPicture picture{format_};
  for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
    picture.planes[plane] = reinterpret_cast<const std::uint8_t*>(planes_[plane].data());
    picture.strides[plane] = width_of(plane) * static_cast<std::ptrdiff_t>(sizeof(Word));
  }
  return picture;
}

}  // namespace sdi
