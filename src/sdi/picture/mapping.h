#pragma once

#include "sdi/picture/row_map.h"
#include "sdi/picture/rows422.h"
#include "sdi/raster/blanking.h"

namespace sdi {

/// Puts one picture on the active words of a frame's lines.
class PictureToLines {
 public:
  /// Throws Error if the picture does not fit the format. `blanking` must outlive this.
  PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture);

  /// Fills the active words of a line with V = 0, and leaves any other line alone.
  void write(const Line& line) const;

 private:
  Raster raster_;
  const Blanking* blanking_;
  RowMap rows_;
  RowReader422 reader_;
};

/// Takes one picture from the active words of a frame's lines.
class LinesToPicture {
 public:
  /// Throws Error if the picture does not fit the format. Rows that no line carries are made black.
  LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture);

  void read(const ConstLine& line) const;

 private:
  RowMap rows_;
  Picture picture_;
};

}  // namespace sdi
