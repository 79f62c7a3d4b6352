#pragma once

#include <vector>

#include "sdi/picture/picture.h"

namespace sdi {

/// The picture heights that a raster carries, the usual one first.
std::vector<int> picture_heights(const Raster& raster);
/// Those of SD pictures that hold lines of the vertical interval too, with their captions, VITC or teletext.
std::vector<int> heights_with_interval(const Raster& raster);
/// Both of those lists.
std::vector<int> all_picture_heights(const Raster& raster);

/// The field order in which a picture of `height` rows sits in its proper place.
FieldOrder natural_order(const Raster& raster, int height);

/// Which row of a picture each line carries.
class RowMap {
 public:
  /// Throws Error if the raster does not carry `height` rows.
  RowMap(const Raster& raster, int height, FieldOrder order);

  /// -1 if the line carries none.
  int row_on(int line) const;

  /// Whether the picture sits one row above its proper place, so that its first field travels first.
  bool is_moved() const { return is_moved_; }
  /// Whether that pushes row 0 off the raster.
  bool loses_top_row() const { return top_ < 0 && !has_interval(); }

 private:
  bool has_interval() const { return height_ > raster_.active_lines(); }

  Raster raster_;
  int height_;
  int top_ = 0;  ///< The place of row 0 among the raster's active lines, counted from the top.
  bool is_moved_ = false;
};

/// A row of one of the two pictures in a frame.
struct PictureRow {
  int picture = 0;
  int row = -1;  ///< -1 for none.
};

/// What a line of one link carries at 1080p50 and 60 (BT.1120 Figure 16). `link` is 0 for link A.
PictureRow double_rate_row_on(int line, int link);

}  // namespace sdi
