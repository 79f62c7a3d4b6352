#pragma once

#include "sdi/picture/row_coder.h"
#include "sdi/picture/row_map.h"
#include "sdi/picture/woven_rows.h"
#include "sdi/raster/blanking.h"

namespace sdi {

/// Which row each link of each line carries.
class RowPlaces {
 public:
  /// Throws Error if the picture does not fit the format.
  RowPlaces(const Format& format, const PictureFormat& picture);

  PictureRow at(int line, int link) const;
  /// How many neighbouring links carry a row between them.
  int links_per_row() const {
    return sharing_ == Sharing::samples || sharing_ == Sharing::sub_images ? 2 : 1;
  }
  bool loses_top_row() const { return rows_.loses_top_row(); }

 private:
  Sharing sharing_;
  Division division_;
  RowMap rows_;
};

/// Puts pictures on the active words of one frame's lines. Both signals of a dual stream get the same.
class PictureToLines {
 public:
  /// Throws Error if a picture does not fit the format. `blanking` must outlive this.
  PictureToLines(const Format& format, const Blanking& blanking, const ConstPicture& picture,
                 const ConstPictureExtras& extras = {});

  /// Whether lines with V = 0 are best `woven`.
  bool weaves() const { return woven_ != nullptr; }
  /// Fills the active words of a line with V = 0, and any others that carry picture.
  void write(const Line& line) const;

 private:
  Raster raster_;
  const Blanking* blanking_;
  RowPlaces places_;
  std::array<std::unique_ptr<RowSender>, 2> senders_;  ///< One for each picture.
  ConstPicture picture_;
  std::unique_ptr<WovenRows> woven_;
};

/// Takes pictures from the active words of one frame's lines.
class LinesToPicture {
 public:
  /// Throws Error if a picture does not fit the format. Rows that no line carries are made black.
  LinesToPicture(const Format& format, const Blanking& blanking, const Picture& picture,
                 const PictureExtras& extras = {});

  /// Whether lines with V = 0 are best `woven`.
  bool weaves() const { return woven_ != nullptr; }
  void read(const ConstLine& line) const;

 private:
  Format format_;
  RowPlaces places_;
  std::array<std::unique_ptr<RowTaker>, 2> takers_;  ///< One for each picture that is wanted.
  Picture picture_;
  std::unique_ptr<WovenRows> woven_;
};

}  // namespace sdi
