#include "sdi/live/clock_follower.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "sdi/raster/durations.h"

namespace sdi {

void ClockFollower::note(std::int64_t lateness) {
  phase_.floors.back() = std::min(phase_.floors.back(), lateness + phase_.steered);
}

void ClockFollower::end_second() {
  constexpr std::int64_t kAgreement = 20 * kOneMillisecond;
  // Containers round timestamps to milliseconds, and such input keeps its exact frame times.
  constexpr std::int64_t kDeadBand = 3 * kOneMillisecond / 2;
  // A larger error is a change of time base. It goes into `offset_`, and only the rate is followed.
  constexpr std::int64_t kMostError = 5 * kOneSecond;
  constexpr int kSecondsToLearnDrift = 8;

  const auto [least, most] = std::ranges::minmax(phase_.floors);
  std::shift_left(phase_.floors.begin(), phase_.floors.end(), 1);
  phase_.floors.back() = kNone;
  const std::optional<std::int64_t> before = std::exchange(phase_.believed, std::nullopt);
  if (most == kNone || most - least > kAgreement) return;
  phase_.believed = least;

  if (std::abs(least - phase_.steered - offset_) > kMostError) offset_ = least - phase_.steered;
  const std::int64_t error = least - phase_.steered - offset_;
  is_steering_ |= std::abs(error) > kDeadBand;
  if (!is_steering_) return;
  phase_.owed = error;
  // The drift is learned so that steering can go on through seconds whose delays disagree.
  drift_ +=
      std::clamp(least - before.value_or(least), -kOneMillisecond, kOneMillisecond) / kSecondsToLearnDrift;
}

std::int64_t ClockFollower::steer(std::int64_t period) {
  period = std::min(period, kOneSecond);
  phase_.time_in_second += period;
  if (phase_.time_in_second >= kOneSecond) {
    phase_.time_in_second -= kOneSecond;
    end_second();
  }
  constexpr int kSmoothing = 16;
  const std::int64_t most = std::min(period / 50, 9 * kOneMillisecond / 10);
  const std::int64_t drift = std::clamp(drift_ * period / kOneSecond, -most / 2, most / 2);
  const std::int64_t step = std::clamp(phase_.owed / kSmoothing, -most - drift, most - drift);
  phase_.owed -= step;
  phase_.steered += step;
  return drift + step;
}

}  // namespace sdi
