#include "sdi/live/timeline.h"

#include <cmath>

namespace sdi {
namespace {

/// In frames. A few words may come before the frame that a buffer is meant to hold, or after.
constexpr double kNearStart = 0.01;
/// Timestamps that upstream computed from a frame count differ from ours only by this much rounding.
constexpr std::int64_t kTimeRounding = 2000;
/// Decades, which still leaves room to add and subtract.
constexpr std::int64_t kFarthestTime = std::int64_t{1} << 60;

std::int64_t period_of(const FrameGrid& frame) {
  return static_cast<std::int64_t>(std::clamp<StreamTime>(frame.time_of(1), 1, kFarthestTime));
}

FrameGrid following(FrameGrid frame) {
  frame.first_bit += std::llround(frame.frame_bits);
  return frame;
}

}  // namespace

void Timeline::Count::restart_at(StreamTime time) {
  base = time;
  frames_since_base = 0;
}

std::int64_t Timeline::Count::lateness_by(const Mark& mark) const {
  const double distance = frame.frames_to(mark.bit) * kOneSecond / frame.rate.value();
  const StreamTime due = time_after(0) + std::llround(std::clamp(distance, -1e18, 1e18));
  return std::clamp(static_cast<std::int64_t>(mark.time - due), -kFarthestTime, kFarthestTime);
}

void Timeline::mark(std::int64_t bit, StreamTime time) {
  // The receiver's position stands still while it holds input back. The first mark for a position is kept.
  if ((!marks_.empty() && marks_.back().bit >= bit) || time > 4 * kFarthestTime) return;
  constexpr std::size_t kMostMarks = 65536;
  if (marks_.size() == kMostMarks) marks_.pop_front();
  marks_.push_back({bit, static_cast<std::int64_t>(time)});
}

Timeline::Count Timeline::count_to(const FrameGrid& frame) const {
  if (!last_ && !options_.origin) return {frame, options_.start};
  Count count = last_ ? *last_ : Count{*options_.origin};
  const double distance = count.frame.frames_to(frame.first_bit);
  const long steps = std::max(last_ && !is_taken_back_ ? 1L : 0L, std::lround(distance));
  count.frames_since_base += steps;
  count.number += steps;
  const bool has_new_rate = count.frame.rate != frame.rate;
  if (has_new_rate) count.restart_at(count.time_after(0));
  count.is_out_of_step = has_new_rate || std::abs(distance - static_cast<double>(steps)) > kNearStart;
  count.frame = frame;
  return count;
}

/// The mark at the frame's start, or else its first, or else the last before it.
const Timeline::Mark* Timeline::mark_for(const FrameGrid& frame) const {
  const auto first = std::ranges::lower_bound(marks_, frame.first_bit, {}, &Mark::bit);
  const double after = first != marks_.end() ? frame.frames_to(first->bit) : HUGE_VAL;
  const bool is_inside = after < 1 - kNearStart;
  if (first == marks_.begin()) return is_inside || (!last_ && !marks_.empty()) ? &*first : nullptr;
  const Mark& earlier = *std::prev(first);
  const double before = -frame.frames_to(earlier.bit);
  const bool begins_recording = !last_ && !options_.is_live && after > kNearStart;
  return !is_inside || before < std::min(after, kNearStart) || begins_recording ? &earlier : &*first;
}

StreamTime Timeline::stated_time(const Count& count, const Mark& mark) const {
  // A recording begins with its first frame, wherever that is cut.
  if (std::abs(count.frame.frames_to(mark.bit)) <= kNearStart || (!last_ && !options_.is_live))
    return own_time(mark.time);
  const auto reckoned = static_cast<std::int64_t>(count.time_after(0) + count.lateness_by(mark));
  return std::max(own_time(std::max<std::int64_t>(reckoned, 0)), options_.start);
}

StreamTime Timeline::own_time(StreamTime time) const {
  const std::int64_t offset = options_.mode == TimestampMode::count ? history_.lateness : follower_.offset();
  return offset > 0 ? time - std::min<StreamTime>(time, offset) : time - offset;
}

/// For a frame so late that its source may have paused: by how much the next frame must catch up to show that
/// this was only a backlog. Nothing for any other frame.
std::optional<std::int64_t> Timeline::haste_of_backlog(const Count& count, const Mark& mark) const {
  constexpr std::int64_t kLongestStall = 500 * kOneMillisecond;
  const std::int64_t period = period_of(count.frame);
  const std::int64_t wait = count.lateness_by(mark) - history_.lateness;
  const std::int64_t lateness = count.lateness_by(mark) - follower_.offset();
  if (lateness <= period / 2 || wait < -period / 4) return std::nullopt;
  if (lateness > kLongestStall) return period / 4;

  const bool lacks_whole_frames = history_.is_exact && (wait + kTimeRounding) % period <= 2 * kTimeRounding &&
                                  wait > std::max(period / 2, static_cast<std::int64_t>(options_.allowance));
  if (lacks_whole_frames) return kTimeRounding;
  // Each frame so far has been later than the last, as from a custom raster whose rate was given too high.
  if (!history_.has_kept_pace && count.number > 2 && wait > period / 100) return -wait / 2;
  return std::nullopt;
}

bool Timeline::is_in_doubt(const FrameGrid& frame) const {
  if (options_.mode != TimestampMode::recovered || !last_ || break_) return false;
  const Count count = count_to(frame);
  const Mark* const mark = mark_for(frame);
  return mark != nullptr && !count.is_out_of_step && haste_of_backlog(count, *mark) &&
         marks_.back().bit < following(frame).first_bit;
}

bool Timeline::jumps(const Count& count, const Mark& mark) const {
  const std::int64_t lateness = count.lateness_by(mark) - follower_.offset();
  const std::int64_t half_frame = period_of(count.frame) / 2;
  // What fills a live input between two signals need not come at their rate.
  if (lateness < -half_frame) return options_.is_live && count.number > last_->number + 1;
  if (break_) return lateness > half_frame;
  const std::optional<std::int64_t> haste = haste_of_backlog(count, mark);
  if (!haste) return false;
  const Mark* const next = mark_for(following(count.frame));
  return next == nullptr || count.lateness_by(mark) - count.lateness_by(*next) <= *haste;
}

void Timeline::follow(Count& count, const Mark& mark) {
  const std::int64_t wait = count.lateness_by(mark) - history_.lateness;
  const bool is_recovering = options_.mode == TimestampMode::recovered;
  if (!last_ || options_.mode == TimestampMode::input) {
    count.restart_at(stated_time(count, mark));
  } else if (is_recovering && jumps(count, mark)) {
    count.restart_at(std::max(stated_time(count, mark), last_->time_after(1)));
    follower_.forget_phase();
  } else {
    history_.is_exact = std::abs(wait) <= kTimeRounding;
    history_.has_kept_pace |= wait <= period_of(count.frame) / 100;
  }
  history_.lateness = count.lateness_by(mark);
  if (is_recovering) follower_.note(history_.lateness);
}

Timeline::Slot Timeline::place(const FrameGrid& frame) {
  Count count = count_to(frame);
  // The first frame of a new signal may lack its start and so take the old one's mark. Let the next jump too.
  if (last_ && count.is_out_of_step) mark_break(following(frame).first_bit);
  if (const Mark* const found = mark_for(frame)) {
    const Mark mark = *found;
    follow(count, mark);
    if (break_ && static_cast<double>(*break_ - mark.bit) <= kNearStart * frame.frame_bits) break_.reset();
    // If the frame is cut short, the marks inside it are the next one's.
    while (!marks_.empty() && frame.frames_to(marks_.front().bit) <= kNearStart) marks_.pop_front();
  }
  const StreamTime start = count.time_after(0);
  count.base += follower_.steer(period_of(frame));
  last_ = count;
  is_taken_back_ = false;
  return {count.number, start, count.time_after(1)};
}

Timeline::Slot Timeline::move_to(StreamTime time) {
  Count& count = last_.value();
  history_.lateness -=
      std::clamp(static_cast<std::int64_t>(time - count.time_after(0)), -kFarthestTime, kFarthestTime);
  count.restart_at(time);
  follower_.forget_phase();
  return {count.number, time, count.time_after(1)};
}

std::optional<StreamTime> Timeline::settled_time(std::int64_t bit, bool has_ended) const {
  if (!last_) return std::nullopt;
  // A receiver that is locking again holds back a frame, and that frame may have begun a frame earlier still.
  constexpr double kHeldBack = 2.5;
  return last_->time_after(static_cast<std::uint64_t>(
      std::max(1.0, last_->frame.frames_to(bit) + (has_ended ? kNearStart : -kHeldBack))));
}

}  // namespace sdi
