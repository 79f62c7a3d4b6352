#include "sdi/raster/durations.h"

namespace sdi {
namespace {

/// In whole parts and a remainder, which cannot overflow at the rates of audio and of standard modes.
std::int64_t scale_rounded(std::int64_t value, std::int64_t times, std::int64_t over) {
  const std::int64_t rest = value % over * times;
  return value / over * times + (rest + (rest < 0 ? -over : over) / 2) / over;
}

}  // namespace

std::int64_t count_in(Nanoseconds time, Rational rate) {
  return scale_rounded(time, rate.num, rate.den * kOneSecond);
}

Nanoseconds duration_of(std::int64_t count, Rational rate) {
  return scale_rounded(count, rate.den * kOneSecond, rate.num);
}

}  // namespace sdi
