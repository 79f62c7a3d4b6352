#pragma once

#include <cstdint>

#include "sdi/raster/mode.h"

namespace sdi {

using Nanoseconds = std::int64_t;
inline constexpr Nanoseconds kOneMillisecond = 1'000'000;
inline constexpr Nanoseconds kOneSecond = 1000 * kOneMillisecond;
/// Times are kept within this, so that a sum of three is safe.
inline constexpr Nanoseconds kLongestTime = INT64_MAX / 4;

/// The nearest count of events at `rate` in `time`, and the nearest time for a count.
std::int64_t count_in(Nanoseconds time, Rational rate);
Nanoseconds duration_of(std::int64_t count, Rational rate);

}  // namespace sdi
