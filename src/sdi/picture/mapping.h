#pragma once

#include "sdi/picture/component_rows.h"
#include "sdi/picture/row_map.h"
#include "sdi/picture/rows422.h"
#include "sdi/raster/blanking.h"

namespace sdi {

/// Puts pictures on the active words of one frame's lines.
class PictureToLines {
 public:
  /// Throws Error if a picture does not fit the format. `blanking` must outlive this.
  PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture,
                 const ConstPictureExtras& extras = {});

  /// Fills the active words of a line with V = 0, and any others that carry picture.
  void write(const Line& line) const;

 private:
  Raster raster_;
  const Blanking* blanking_;
  RowMap rows_;
  /// For 10-bit 4:2:2, one for each picture.
  std::vector<RowReader422> readers_;
  // For the other mappings. Readers change only their scratch rows.
  WordLayout layout_;
  mutable std::optional<ComponentReader> components_;
  mutable std::optional<ComponentReader> key_;
  bool has_key_;
  std::vector<Word> absent_key_;
};

/// Takes pictures from the active words of one frame's lines.
class LinesToPicture {
 public:
  /// Throws Error if a picture does not fit the format. Rows that no line carries are made black.
  LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture,
                 const PictureExtras& extras = {});

  void read(const ConstLine& line) const;

 private:
  void read_row(const ConstLine& line, int row) const;

  Format format_;
  RowMap rows_;
  Picture picture_;
  std::optional<Picture> second_picture_;
  // Writers change only their scratch rows.
  mutable std::optional<ComponentWriter> components_;
  mutable std::optional<ComponentWriter> key_;
  std::vector<Word> white_key_;
};

}  // namespace sdi
