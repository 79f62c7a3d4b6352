#pragma once

#include "sdi/anc/timecode.h"

// How timecode runs on from picture to picture.

namespace sdi {

/// The frames in a second of timecode.
int counting_rate(Rational rate);
/// Above 30 Hz a packet counts pairs of frames.
bool counts_pairs(Rational rate);
bool can_drop_frames(Rational rate);
bool exists_at(const Timecode& timecode, Rational rate);

/// Counts the timecode of successive pictures at another rate, as after frames were repeated or dropped.
class TimecodeConverter {
 public:
  Timecode convert(const Timecode& timecode, Rational from, Rational to);

 private:
  Timecode last_given_;
  std::optional<int> last_frame_;  ///< Of the day.
};

/// Picks the timecode of successive pictures from their packets.
class TimecodeChooser {
 public:
  /// Prefers VITC to LTC. Above 30 Hz, LTC may be the same in both pictures of a pair, or only in the first.
  std::optional<Timecode> choose(std::span<const ReceivedTimecode> found, Rational rate);

 private:
  std::optional<Timecode> last_ltc_;
  bool has_field_marks_ = true;
};

}  // namespace sdi
