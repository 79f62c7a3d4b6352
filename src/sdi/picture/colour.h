#pragma once

#include <array>

#include "sdi/raster/mode.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Rows give the outputs and columns the inputs.
using Matrix3 = std::array<std::array<double, 3>, 3>;

/// R', G', B' in 0 to 1, to Y' in 0 to 1 and Cb, Cr in -0.5 to 0.5.
Matrix3 rgb_to_ycbcr(Matrix matrix);
Matrix3 ycbcr_to_rgb(Matrix matrix);
/// Y', Cb, Cr in one matrix to the same colour in another.
Matrix3 ycbcr_to_ycbcr(Matrix from, Matrix to);

/// Brings Y'CbCr of any matrix and range to narrow range in the wire's matrix.
class ColourConverter {
 public:
  /// `depth` is that of the samples before they were shifted to `wire_depth`: full range ends at 2^depth - 1.
  ColourConverter(Matrix from, bool full_range, int depth, Matrix to, int wire_depth = kWordBits);

  /// Converts the multiplex Cb Y Cr Y in place, and clips it to the legal codes.
  void convert_422(Words multiplex) const;
  /// Converts rows of components in place. `cb` and `cr` are as long as `luma`, or half as long.
  void convert_rows(Words luma, Words cb, Words cr) const;

 private:
  int extra_bits_;
  int luma_offset_;
  std::array<std::array<int, 3>, 3> weights_{};
};

}  // namespace sdi
