#pragma once

#include <algorithm>
#include <cstdint>

#include "sdi/raster/durations.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

/// In nanoseconds.
using StreamTime = std::uint64_t;

/// Frames of one length at one rate, laid end to end in the input.
struct FrameGrid {
  std::int64_t first_bit = 0;
  double frame_bits = 0;
  Rational rate;

  static FrameGrid from(const ReceivedFrame& frame) {
    return {frame.first_bit, frame.bits, frame.signal.format.frame_rate()};
  }

  double frames_to(std::int64_t bit) const { return static_cast<double>(bit - first_bit) / frame_bits; }

  /// Rounded down. It is worked out in parts, of which none overflows before the result would.
  StreamTime time_of(std::uint64_t frames) const {
    const auto count = static_cast<std::uint64_t>(rate.num);
    const StreamTime span = rate.den * kOneSecond;
    return frames * (span / count) + frames / count * (span % count) +
           frames % count * (span % count) / count;
  }

  /// The frame that is showing at `time`.
  std::uint64_t frame_at(StreamTime time) const {
    const auto nearest = static_cast<std::uint64_t>(std::min(frames_in(time) + 0.5, 1e18));
    return time_of(nearest) <= time ? nearest : nearest - 1;
  }

  double frames_in(StreamTime time) const { return static_cast<double>(time) * rate.value() / kOneSecond; }
};

}  // namespace sdi
