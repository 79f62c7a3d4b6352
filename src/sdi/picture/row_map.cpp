#include "sdi/picture/row_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "sdi/raster/timing.h"

namespace sdi {
namespace {

// At 525 lines, 487 lines are active. Studio pictures leave out the first, and 480-row pictures start on line
// 285 (DV, bottom field first) or one row lower on line 23 (MPEG, top field first).
constexpr int kActiveLines525 = 487;
constexpr int kStudioRows525 = 486;
constexpr int kCompressedRows525 = 480;

struct TallPicture {
  int total_lines;
  int rows;
  int top;
};

// 512 and 608 rows begin on line 7, as in D-10 files. 525 rows have line 21 on row 21, for line21encoder.
constexpr std::array kTallPictures{TallPicture{525, 512, -26}, TallPicture{525, 525, -19},
                                   TallPicture{625, 608, -32}};

/// A custom raster has no switching lines.
bool fits_raster(const TallPicture& tall, const Raster& raster) {
  return tall.total_lines == raster.total_lines && raster.switching_lines[0] > 0;
}

int proper_top(const Raster& raster, int height, FieldOrder order) {
  for (const TallPicture& tall : kTallPictures) {
    if (tall.rows == height && fits_raster(tall, raster)) return tall.top;
  }
  if (!is_525(raster)) return 0;
  if (height == kCompressedRows525) return order == FieldOrder::bottom_first ? 5 : 6;
  return kActiveLines525 - height;
}

FieldOrder order_from(const Raster& raster, int top) {
  return (top + raster.top_field) % 2 == 0 ? FieldOrder::top_first : FieldOrder::bottom_first;
}

}  // namespace

std::vector<int> picture_heights(const Raster& raster) {
  if (is_525(raster)) return {kStudioRows525, kCompressedRows525, kActiveLines525};
  return {raster.active_lines()};
}

std::vector<int> heights_with_interval(const Raster& raster) {
  std::vector<int> heights;
  for (const TallPicture& tall : kTallPictures) {
    if (fits_raster(tall, raster)) heights.push_back(tall.rows);
  }
  return heights;
}

std::vector<int> all_picture_heights(const Raster& raster) {
  std::vector<int> heights = picture_heights(raster);
  std::ranges::copy(heights_with_interval(raster), std::back_inserter(heights));
  return heights;
}

FieldOrder natural_order(const Raster& raster, int height) {
  if (!raster.has_two_fields()) return FieldOrder::progressive;
  return order_from(raster, proper_top(raster, height, FieldOrder::progressive));
}

RowMap::RowMap(const Raster& raster, int height, FieldOrder order)
    : raster_(raster), height_(height), top_(proper_top(raster, height, order)) {
  if (std::ranges::count(all_picture_heights(raster), height) == 0) {
    throw Error(fmt::format("A raster of {} lines carries {} rows, not {}.", raster.total_lines,
                            picture_heights(raster).front(), height));
  }
  is_moved_ =
      raster.has_two_fields() && order != FieldOrder::progressive && order != order_from(raster, top_);
  if (is_moved_) --top_;
}

int RowMap::row_on(int line) const {
  if (has_interval()) {
    // A frame has an odd number of lines, so doubling the line number modulo that interleaves the fields.
    const int row = (2 * (line - raster_.active[0].first + raster_.total_lines) - top_) % raster_.total_lines;
    return row < height_ ? row : -1;
  }
  for (int field = 0; field < 2; ++field) {
    if (!raster_.active[field].contains(line)) continue;
    const int in_field = line - raster_.active[field].first;
    const int row = (raster_.has_two_fields() ? 2 * in_field + (field ^ raster_.top_field) : in_field) - top_;
    return row >= 0 && row < height_ ? row : -1;
  }
  return -1;
}

PictureRow double_rate_row_on(int line, int link) {
  // The progressive lines go to the links in turn, from line 2 of the first picture on link A's line 1.
  constexpr int kLines = 1125;
  constexpr LineRange kActive{42, 1121};
  const int source = 2 * line + link;
  const int picture = source > kLines ? 1 : 0;
  const int number = source - picture * kLines;
  return {picture, kActive.contains(number) ? number - kActive.first : -1};
}

}  // namespace sdi
