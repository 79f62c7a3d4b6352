#pragma once

#include <array>
#include <vector>

#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"
#include "sdi/raster/word.h"

namespace sdi {

/// New patterns go at the end.
enum class TestPattern { bars75, bars100, black, ramp, motion, checkfield, equaliser, pll, division };

/// A pattern in the sampling and depth of a format's mapping, so that an encoder sends its codes unchanged.
class TestPicture {
 public:
  TestPicture(const Format& format, TestPattern pattern);

  /// `number` counts pictures from 0. Only `motion` changes.
  void advance_to(std::uint64_t number);
  ConstPicture view() const;

 private:
  using Codes = std::array<Word, 3>;

  /// R', G' and B' are from 0 to 1.
  Codes codes_of(double red, double green, double blue) const;
  Codes codes_at(int x) const;
  void fill(int row, int first, int end, const Codes& codes);
  void draw_division(int row);
  void copy_row(int from, int to);
  int width_of(std::size_t plane) const {
    return plane > 0 && !traits_.is_444 ? format_.width / 2 : format_.width;
  }

  TestPattern pattern_;
  MappingTraits traits_;
  Matrix matrix_;
  PictureFormat format_;
  std::array<std::vector<Word>, 3> planes_;
};

}  // namespace sdi
