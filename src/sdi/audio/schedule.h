#pragma once

#include <vector>

#include "sdi/audio/group.h"

namespace sdi {

/// How many HD data packets of one group a line may hold.
int most_samples_in_a_line(const Format& format);

/// Which lines of one frame carry which of its samples.
///
/// In HD a sample travels in the line after the one in which it occurred. The sampling phase is the latest at
/// which all of a frame's samples travel in that frame, so that a stream can be cut between any two frames.
class AudioSchedule {
 public:
  /// When a sample occurred (BT.1365).
  struct Phase {
    std::uint16_t clock = 0;  ///< Luma samples from EAV.
    bool is_late = false;     ///< mpf: it travels in the second line after, not the first.
  };

  /// `format` must carry audio.
  AudioSchedule(const Format& format, std::int64_t frame);

  /// The samples in lines 1 to `line`, which may be 0.
  int samples_through(int line) const { return through_[line]; }
  /// For HD only.
  Phase phase(int sample) const { return phases_[sample]; }

 private:
  void spread_evenly(const Spaces& spaces, int count);
  void follow_clock(const Spaces& spaces, const Cadence& cadence, std::int64_t frame);

  std::vector<int> through_;
  std::vector<Phase> phases_;
};

}  // namespace sdi
