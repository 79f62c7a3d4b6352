#pragma once

#include "sdi/j182/resampler.h"
#include "sdi/j182/rows.h"

namespace sdi::j182 {

/// How a channel's volts become a picture's range, in which Y' spans 0 to 1, and P'B and P'R -0.5 to 0.5.
struct ChannelScale {
  double zero = 0;  ///< The volts of black or of no colour, at the first sample.
  double tilt = 0;  ///< How much that grows with each sample.
  double span = 1;
};

/// Turns volts into the rows of narrow-range Y'CbCr pictures.
class RowQuantiser {
 public:
  explicit RowQuantiser(int width);

  /// Where the caller puts the volts. Writing a row spoils them.
  Channels volts() { return rows_.from(0); }
  void write(const std::array<ChannelScale, 3>& scales, const Target& picture, int row);
  void write_black(const Target& picture, int row);

 private:
  void halve(float* chroma);

  int width_;
  Resampler interpolator_{1};
  Rows rows_;
  Rows halves_;
  std::array<std::vector<Word>, 3> codes_;
  std::vector<Word> multiplex_;
};

}  // namespace sdi::j182
