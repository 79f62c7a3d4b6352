#include "sdi/st2110/media_time.h"

#include <fmt/core.h>

#include <cstdlib>
#include <numeric>

namespace sdi::st2110 {

Rational checked_frame_rate(Rational rate) {
  const int divisor = rate.num > 0 && rate.den > 0 ? std::gcd(rate.num, rate.den) : 0;
  if (divisor == 0 || rate.value() < 1 || rate.value() > 1000 || rate.den / divisor > 1001) {
    throw Error(
        fmt::format("ST 2110 needs a steady rate of 1 to 1000 frames a second, over at most 1001, not {}/{}.",
                    rate.num, rate.den));
  }
  return {rate.num / divisor, rate.den / divisor};
}

bool UnitCounter::breaks_at(std::int64_t time, std::int64_t tolerance) const {
  return !expected_ || std::abs(time - *expected_) > tolerance;
}

void UnitCounter::follow(std::int64_t time, std::int64_t tolerance) {
  if (breaks_at(time, tolerance)) {
    const std::int64_t target = expected_ ? this->time() + time - *expected_ : time;
    count_ = units_in(target, rate_);
    phase_ = target - time_of(count_, rate_);
    // Containers round their times, some to a millisecond.
    if (std::abs(phase_) <= kMillisecond) phase_ = 0;
  }
  expected_ = time;
}

void UnitCounter::advance(std::int64_t units) {
  count_ += units;
  if (expected_) *expected_ += time_of(units, rate_);
}

std::uint32_t UnitCounter::timestamp(int clock_rate, int halves) const {
  const std::int64_t ticks =
      rescale(2 * count_ + halves, std::int64_t{clock_rate} * rate_.den, 2LL * rate_.num);
  return static_cast<std::uint32_t>(ticks + units_in(phase_, {clock_rate}));
}

}  // namespace sdi::st2110
