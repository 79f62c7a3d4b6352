#pragma once

#include <vector>

#include "sdi/raster/multiplex.h"
#include "sdi/raster/timing.h"
#include "sdi/receiver/word_source.h"

namespace sdi {

inline constexpr int kLongestTimingWords = 4 * kMaxStreams;

/// How timing references lie in the multiplex.
struct TimingShape {
  int streams = 1;
  bool has_one_coded_lane = false;

  int words() const { return 4 * streams; }
  int pixel_pair_words() const { return streams == 1 ? 4 : 2 * streams; }
  bool operator==(const TimingShape&) const = default;
};

/// A timing reference that needs no correction.
struct TimingMark {
  BitPosition position = 0;  ///< Of its first 3FF.
  TimingShape shape;
  TimingCode code;
  bool has_proper_low_bits = false;
};

/// The timing references that begin from `from` and before `to`, at every phase, in order.
std::vector<TimingMark> scan_for_timing(const Window& window, const WordSource& source, BitPosition from,
                                        BitPosition to);

}  // namespace sdi
