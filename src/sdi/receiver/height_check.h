#pragma once

#include <vector>

#include "sdi/receiver/line_tracker.h"

namespace sdi {

/// Reads ahead from the first row of a picture that does not fit its custom raster. Damage seldom repeats, so
/// if three frames in a row have pictures of the same height, the source has changed its raster.
class HeightCheck {
 public:
  HeightCheck(const Framing& framing, const Raster& raster, BitPosition first_row)
      : framing_(framing),
        fields_(raster.has_two_fields() ? 2 : 1),
        position_(first_row),
        limit_(framing.after_lines(first_row, kFramesAlike * kMaxCustomLines)) {}

  /// Goes on through the window, and tells whether the height repeats. Nothing if the window ends first.
  std::optional<bool> run(const Window& window);

 private:
  static constexpr int kFramesAlike = 3;

  std::optional<bool> end_picture();

  Framing framing_;
  std::size_t fields_;
  BitPosition position_;
  BitPosition limit_;
  std::vector<int> heights_;
  std::optional<LineFlags> flags_;
  int lines_with_flags_ = 0;
};

}  // namespace sdi
