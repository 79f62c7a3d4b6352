#pragma once

#include <span>

#include "sdi/st2110/video_format.h"

// The two buckets of ST 2110-21.
namespace sdi::st2110 {

enum class SenderType { narrow, narrow_linear, wide };

struct BucketLevels {
  std::size_t burst = 0;   ///< Cinst, or as a limit Cmax.
  std::size_t buffer = 0;  ///< VRX, or as a limit VRXfull.
  std::size_t late = 0;    ///< Datagrams that came after the model receiver wanted them.

  bool is_within(const BucketLevels& limits) const {
    return burst <= limits.burst && buffer <= limits.buffer && late <= limits.late;
  }
};

/// `datagrams` are those of a frame.
BucketLevels limits_of(SenderType type, const VideoFormat& format, std::size_t datagrams);

/// The highest levels, for the times of all the datagrams of whole frames, in TAI.
BucketLevels peaks_of(SenderType type, const VideoFormat& format, std::size_t datagrams,
                      std::span<const std::int64_t> times);

}  // namespace sdi::st2110
