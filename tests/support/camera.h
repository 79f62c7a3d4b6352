#pragma once

#include "tests/support/signals.h"

namespace sdi::test {

/// A source with a raster of its own, on one lane.
struct Camera {
  /// What it sends between pictures.
  enum class Blanking {
    coded,
    silent_after_eav,  ///< One EAV with V = 1, and then no timing reference up to the next picture's SAV.
    silent,            ///< The same, but V is never 1.
    silent_up_to_eav,  ///< And the first line of the picture has its EAV.
  };

  int width = 0;
  int height = 0;
  int blank_words = 0;
  int lines_before = 0;
  int lines_after = 0;
  bool f = false;
  Blanking blanking = Blanking::coded;

  /// Frames of the ramp, built word by word as a sensor would.
  WordVector frames(int count, int first = 0) const;
};

}  // namespace sdi::test
