#pragma once

#include "sdi/j182/resampler.h"
#include "sdi/j182/rows.h"

namespace sdi::j182 {

/// One channel of a row, as 10-bit codes.
struct CodeRow {
  const Word* codes = nullptr;
  Scaling to_volts;
};

/// Turns the rows of pictures into volts above black, in a system's matrix.
class RowSampler {
 public:
  RowSampler(const System& system, const Volts& volts);

  /// Writes the whole active line. Its end samples go on through Rows::kMargin on both sides, for the
  /// blanking edges to shape.
  void read(const Source& picture, int row, Channels line);

  /// Whether read_codes() can read it: it is 4:2:2, as wide as the active line, and in the system's matrix.
  bool has_codes(const Source& picture) const;
  /// With the same margins as read(), but P'B and P'R keep their half rate. They last until the next call.
  std::array<CodeRow, 3> read_codes(const ConstPicture& picture, int row);

 private:
  void read_422(const ConstPicture& picture, int row, Channels to);
  void read_444(const FullPicture<const std::uint8_t>& picture, int row, Channels to) const;

  const System* system_;
  double luma_volts_;
  Resampler interpolator_{1};
  std::vector<Word> multiplex_;
  std::array<std::vector<Word>, 3> codes_;
  Rows halves_;
};

}  // namespace sdi::j182
