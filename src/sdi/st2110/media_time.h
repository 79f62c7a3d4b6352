#pragma once

#include <cstdint>
#include <optional>

#include "sdi/raster/mode.h"

// ST 2110-10 counts frames, samples and RTP ticks from 1970 in TAI. Times here are nanoseconds, and are
// worked out in integers: a double would lose them.
namespace sdi::st2110 {

inline constexpr std::int64_t kMillisecond = 1'000'000;
inline constexpr std::int64_t kSecond = 1000 * kMillisecond;
/// Of pictures and of ancillary packets.
inline constexpr int kVideoClockRate = 90'000;

/// value × num / den, rounded down. num × den must fit.
constexpr std::int64_t rescale(std::int64_t value, std::int64_t num, std::int64_t den) {
  const std::int64_t rest = (value % den + den) % den;
  return (value - rest) / den * num + rest * num / den;
}

constexpr std::int64_t time_of(std::int64_t units, Rational rate) {
  return rescale(units, rate.den * kSecond, rate.num);
}

/// To the nearest.
constexpr std::int64_t units_in(std::int64_t time, Rational rate) {
  return rescale(time + time_of(1, rate) / 2, rate.num, rate.den * kSecond);
}

/// In lowest terms. Throws Error if it is too odd to be counted exactly.
Rational checked_frame_rate(Rational rate);

/// Numbers a sender's frames or samples. It counts them, so that neither jitter nor drift in their times
/// moves one stream against another, and follows their times only over a break.
class UnitCounter {
 public:
  explicit UnitCounter(Rational rate) : rate_(rate) {}

  /// Whether `time` is further than `tolerance` from the end of the last unit.
  bool breaks_at(std::int64_t time, std::int64_t tolerance) const;
  /// The next unit has this time.
  void follow(std::int64_t time, std::int64_t tolerance);
  void advance(std::int64_t units);

  /// Of the next unit, by the count.
  std::int64_t time() const { return time_of(count_, rate_) + phase_; }
  /// Of the next unit, or with `halves` = 1 of its second field.
  std::uint32_t timestamp(int clock_rate, int halves = 0) const;

 private:
  Rational rate_;
  std::int64_t count_ = 0;
  std::int64_t phase_ = 0;  ///< For frames that do not begin at whole periods from the epoch.
  std::optional<std::int64_t> expected_;
};

}  // namespace sdi::st2110
