#include "sdi/anc/timecode_runs.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi {
namespace {

Timecode first_of_pair(Timecode timecode) {
  timecode.frames &= ~1;
  return timecode;
}

}  // namespace

int counting_rate(Rational rate) { return static_cast<int>(std::min(std::round(rate.value()), 1000.0)); }
bool counts_pairs(Rational rate) { return counting_rate(rate) > 30; }
bool can_drop_frames(Rational rate) { return rate == Rational{30000, 1001} || rate == Rational{60000, 1001}; }

bool exists_at(const Timecode& timecode, Rational rate) {
  const auto is_below = [](int value, int limit) { return value >= 0 && value < limit; };
  return is_below(timecode.hours, 24) && is_below(timecode.minutes, 60) && is_below(timecode.seconds, 60) &&
         is_below(timecode.frames, std::min(counting_rate(rate), 60));
}

Timecode TimecodeConverter::convert(const Timecode& timecode, Rational from, Rational to) {
  const int in = counting_rate(from);
  const int out = counting_rate(to);
  if (in == out || in < 1 || out < 1 || timecode.frames >= in ||
      !exists_at(Timecode{timecode.hours, timecode.minutes, timecode.seconds}, to))
    return timecode;
  const bool drops = timecode.is_drop_frame && can_drop_frames(to);
  const auto existing = [&](int frame) {
    const int minute = frame / (60 * out);
    return drops && minute % 10 != 0 ? std::max(frame, minute * 60 * out + out / 15) : frame;
  };

  // Count on from the last output while that is within the input frame's time, or one off at uneven ratios.
  const int second = (timecode.hours * 60 + timecode.minutes) * 60 + timecode.seconds;
  const int first = existing(second * out + timecode.frames * out / in);
  const int last = second * out + ((timecode.frames + 1) * out - 1) / in;
  const int slack = out % in == 0 || in % out == 0 ? 0 : 1;
  int frame = first;
  if (last_frame_) {
    const int next = existing(*last_frame_ + 1);
    const bool is_near = next >= first - slack && next <= last + slack;
    frame = is_near ? next : (timecode == last_given_ ? *last_frame_ : first);
  }
  last_given_ = timecode;
  last_frame_ = frame;
  return {frame / out / 3600 % 24, frame / out / 60 % 60, frame / out % 60, frame % out, drops};
}

std::optional<Timecode> TimecodeChooser::choose(std::span<const ReceivedTimecode> found, Rational rate) {
  const std::optional<Timecode> last = std::exchange(last_ltc_, std::nullopt);
  const auto vitc =
      std::ranges::find_if(found, [](const ReceivedTimecode& one) { return one.kind != TimecodeKind::ltc; });
  if (vitc != found.end()) return vitc->timecode;
  if (!counts_pairs(rate)) return found.empty() ? std::nullopt : std::optional(found.front().timecode);

  if (!found.empty()) last_ltc_ = found.front().timecode;
  if (last && first_of_pair(last_ltc_.value_or(*last)) == first_of_pair(*last)) {
    // In LTC the place of the field mark may hold a polarity bit instead.
    has_field_marks_ = last_ltc_ && last_ltc_ != last;
    Timecode second = *last;
    second.frames |= 1;
    return second;
  }
  return last_ltc_ && !has_field_marks_ ? first_of_pair(*last_ltc_) : last_ltc_;
}

}  // namespace sdi
