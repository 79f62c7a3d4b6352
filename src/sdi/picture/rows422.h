#pragma once

#include <optional>

#include "sdi/picture/colour.h"
#include "sdi/picture/picture.h"

namespace sdi {

/// The bits in each sample.
int depth_of(PixelFormat pixels);

/// Reads the rows of a 4:2:2 picture as the multiplex Cb Y Cr Y: legal codes, narrow range, the wire's
/// matrix.
class RowReader422 {
 public:
  RowReader422(const ConstPicture& picture, Matrix wire_matrix);

  void read(int row, Words multiplex) const;

 private:
  ConstPicture picture_;
  std::optional<ColourConverter> converter_;
};

/// Reads a row of a 4:2:2 picture as the multiplex, with no change but clipping.
void read_row_422(const ConstPicture& picture, int row, Words multiplex, Limits limits);

/// Writes the multiplex Cb Y Cr Y to a row of a 4:2:2 picture.
void write_row_422(ConstWords multiplex, const Picture& picture, int row);

}  // namespace sdi
