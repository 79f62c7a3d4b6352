#include "gst/sdi/common/timeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace sdi::gst {

void Timeline::mark(std::int64_t bit, GstClockTime time) {
  // Input that is being held back has no place of its own yet.
  if (!marks_.empty() && marks_.back().bit == bit) return;
  constexpr std::size_t kMostMarks = 65536;
  if (marks_.size() == kMostMarks) marks_.pop_front();
  marks_.push_back({bit, time});
}

std::optional<GstClockTime> Timeline::take_marked_time(const ReceivedFrame& frame) {
  // A few words may come before the frame that a buffer is meant to hold, or after.
  const auto latest = frame.first_bit + static_cast<std::int64_t>(frame.bits / 100);
  std::optional<GstClockTime> time;
  for (; !marks_.empty() && (marks_.front().bit <= latest || (!time && !last_)); marks_.pop_front())
    time = marks_.front().time;
  return time;
}

Timeline::Slot Timeline::place(const ReceivedFrame& frame) {
  const FrameGrid grid = FrameGrid::from(frame);
  if (last_) {
    const auto steps =
        static_cast<std::uint64_t>(std::max(1L, std::lround(last_->frames_to(frame.first_bit))));
    frames_since_base_ += steps;
    number_ += steps;
    if (last_->rate != grid.rate) base_ += last_->time_of(std::exchange(frames_since_base_, 0));
  } else if (origin_) {
    number_ = std::max(0L, std::lround(origin_->frames_to(frame.first_bit)));
    frames_since_base_ = origin_->rate == grid.rate ? number_ : 0;
    base_ = origin_->time_of(number_ - frames_since_base_);
  }

  const std::optional<GstClockTime> marked = take_marked_time(frame);
  if (marked && (!last_ || *marked > base_ + grid.time_of(frames_since_base_) + grid.time_of(1) / 2)) {
    base_ = *marked;
    frames_since_base_ = 0;
  }
  if (base_ + grid.time_of(frames_since_base_) < earliest_) {
    base_ = earliest_;
    frames_since_base_ = 0;
  }
  last_ = grid;
  return {number_, base_ + grid.time_of(frames_since_base_), base_ + grid.time_of(frames_since_base_ + 1)};
}

std::optional<GstClockTime> Timeline::settled_time(std::int64_t bit) const {
  if (!last_) return std::nullopt;
  // A receiver that is locking again holds back a frame, and that frame may have begun a frame earlier still.
  constexpr double kHeldBack = 2.5;
  const auto frames = static_cast<std::uint64_t>(std::max(1.0, last_->frames_to(bit) - kHeldBack));
  return base_ + last_->time_of(frames_since_base_ + frames);
}

}  // namespace sdi::gst
