#include "sdi/st2110/stream_clock.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace sdi::st2110 {

std::int64_t TimeBase::nearest(std::uint32_t other, int other_rate, std::int64_t guess) const {
  // Both clocks wrap in step with one that runs at a common multiple of their rates.
  const int common = std::lcm(rate, other_rate);
  const std::uint32_t apart = other * (common / other_rate) - timestamp * (common / rate);
  const std::int64_t guessed = units_in(guess - time, {common});
  return time + time_of(guessed + static_cast<std::int32_t>(apart - guessed), {common});
}

std::int64_t StreamClock::time_of(std::uint32_t timestamp, std::optional<std::int64_t> arrival,
                                  bool is_first) {
  if (has_joined_ && !is_first && timestamp == timestamp_) return time_;
  const std::int64_t now = arrival.value_or(time_);
  const auto ticks = static_cast<std::int32_t>(timestamp - timestamp_);
  const std::int64_t step = st2110::time_of(ticks, {rate_});
  const std::lock_guard lock(bases_->mutex);
  if (!has_joined_ || is_first || step < -kSecond ||
      step > std::max<std::int64_t>(now - arrival_, 0) + kSecond) {
    join(timestamp, now, is_first);
    has_joined_ = true;
  } else {
    ticks_ += ticks;
  }
  timestamp_ = timestamp;
  arrival_ = now;
  time_ = origin_ + st2110::time_of(ticks_, {rate_});
  return time_;
}

void StreamClock::join(std::uint32_t timestamp, std::int64_t arrival, bool is_first) {
  constexpr std::int64_t kAgreement = 2 * kSecond;
  constexpr std::size_t kMostBases = 16;
  const std::int64_t earliest = has_joined_ ? time_ + unit_ : arrival;
  ticks_ = 0;
  std::vector<TimeBase>& known = bases_->known;
  for (const TimeBase& base : known) {
    origin_ = base.nearest(timestamp, rate_, arrival);
    const bool is_played_again = has_joined_ && is_first && origin_ <= time_;
    if (!is_played_again && std::abs(origin_ - arrival) <= kAgreement) return;
  }
  origin_ = std::max(arrival, earliest);
  // The oldest are kept, since those are the ones that streams share.
  if (known.size() == kMostBases) known.pop_back();
  known.push_back({timestamp, rate_, origin_});
}

}  // namespace sdi::st2110
