#pragma once

#include <optional>

#include "sdi/audio/group.h"
#include "sdi/raster/durations.h"

namespace sdi {

/// Gives the audio of successive frames its times, and keeps its count of samples in step with them.
///
/// Recorders time sound by its sample count, but frames may be stamped by a clock other than the source's, so
/// the two drift apart. No sample is added or dropped until they differ by more than a tolerance.
class AudioPacer {
 public:
  struct Span {
    Nanoseconds time = 0;
    Nanoseconds duration = 0;
  };

  struct Piece : Span {
    std::size_t samples = 0;
    std::int64_t slipped = 0;  ///< Added to those that came, or dropped from them if negative.
    bool is_discontinuous = false;
  };

  /// The longest loss of frames that silence makes up for.
  static constexpr Nanoseconds kLongestHole = 10'000'000'000;

  /// The time before `frame` for which frames are missing. Give it to pace() as frames without samples.
  std::optional<Span> hole_before(Span frame) const;
  /// `samples` is the count that the frame has at `rate`, if it has any audio.
  Piece pace(Span frame, std::optional<std::size_t> samples, int rate, Nanoseconds tolerance);
  /// The next frame begins another stretch of time.
  void restart() { frames_end_.reset(); }

 private:
  Nanoseconds counted_time() const { return origin_ + duration_of(count_, {rate_}); }

  std::optional<Nanoseconds> frames_end_;
  int rate_ = kAudioRate;
  Nanoseconds origin_ = 0;
  std::int64_t count_ = 0;  ///< Since origin_.
  /// Taken off the tolerance. It grows by a sample each frame, from the first slip on.
  Nanoseconds tightening_ = 0;
};

/// Adds `count` samples to each channel, or drops them if it is negative. A few slip one by one where the
/// sound changes least, and between the bursts of `non_pcm_pairs`. Many are silence before it, or cut from
/// its start.
void slip(ReceivedAudio& audio, std::int64_t count, std::uint32_t non_pcm_pairs);

}  // namespace sdi
