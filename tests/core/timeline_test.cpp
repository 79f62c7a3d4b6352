// Frame times from made-up times of arrival.

#include "sdi/live/timeline.h"

#include <gmock/gmock.h>

#include <cmath>
#include <deque>
#include <functional>
#include <random>

namespace sdi::test {
namespace {

using testing::ElementsAre;

constexpr std::int64_t kBitsInFrame = 10'800'000;

/// Gives a timeline its frames as an element does: one that is in doubt waits for the next mark.
class Feed {
 public:
  explicit Feed(const TimelineOptions& options, Rational rate = {25, 1}) : timeline(options), rate_(rate) {}

  /// One frame in one buffer, which comes at `time`.
  void push(double time, double frames = 1) {
    timeline.mark(position, std::llround(time));
    finish();
    waiting_ = {position, kBitsInFrame, rate_};
    position += std::llround(frames * kBitsInFrame);
    if (!timeline.is_in_doubt(*waiting_)) finish();
  }

  void finish() {
    if (waiting_) on_slot(timeline.place(*waiting_));
    waiting_.reset();
  }

  Timeline timeline;
  std::int64_t position = 0;
  std::function<void(const Timeline::Slot&)> on_slot;

 private:
  Rational rate_;
  std::optional<FrameGrid> waiting_;
};

std::vector<double> starts_for(const std::vector<double>& arrivals_ms, const TimelineOptions& options = {}) {
  std::vector<double> starts;
  Feed feed(options);
  feed.on_slot = [&](const Timeline::Slot& slot) { starts.push_back(static_cast<double>(slot.start) / 1e6); };
  for (const double time : arrivals_ms) feed.push(time * 1e6);
  feed.finish();
  return starts;
}

struct Conditions {
  Rational rate{25, 1};
  double ppm = 0;
  double seconds = 600;
  double jitter_ms = 2;
  double backlog_speed = 4;  ///< How many times faster than they were sent frames come after a stall.
  bool has_mishaps = false;  ///< A path fails or comes back, or the sender starts again.
};

struct Record {
  int holes = 0;
  int restarts = 0;
  int path_changes = 0;
  double worst_step = 0;      ///< The largest error in a frame's duration.
  double worst_distance = 0;  ///< From the time of sending, plus the path's delay.
};

/// A source with a stall of up to 400 ms every ten seconds or so.
Record simulate(const Conditions& conditions) {
  const double period = 1e9 / conditions.rate.value();
  std::mt19937 random(1);
  const auto up_to = [&](double most) { return most * static_cast<double>(random()) / 4294967296.0; };
  const auto once_in = [&](double seconds) { return up_to(seconds * conditions.rate.value()) < 1; };

  Record record;
  Feed feed({.is_live = true}, conditions.rate);
  std::deque<double> due;
  double settled_from = 0;
  std::optional<Timeline::Slot> last;
  feed.on_slot = [&](const Timeline::Slot& slot) {
    record.holes += last && last->end != slot.start ? 1 : 0;
    record.worst_step =
        std::max(record.worst_step, std::abs(static_cast<double>(slot.end - slot.start) - period));
    if (due.front() > settled_from)
      record.worst_distance =
          std::max(record.worst_distance, std::abs(static_cast<double>(slot.start) - due.front()));
    due.pop_front();
    last = slot;
  };

  double skew = 0;
  double arrival = 0;
  for (double sent = 1e9; sent < conditions.seconds * 1e9; sent += period * (1 - conditions.ppm / 1e6)) {
    double delay = up_to(conditions.jitter_ms * 1e6);
    if (conditions.has_mishaps && once_in(600)) {
      skew = skew > 0 ? 0 : up_to(150e6);
      settled_from = sent + 30e9;
      ++record.path_changes;
    } else if (conditions.has_mishaps && arrival < sent && sent > settled_from && once_in(300)) {
      sent += 100e6 + up_to(5e9);
      feed.timeline.mark_break(feed.position);
      ++record.restarts;
    } else if (last && arrival < sent + skew && once_in(10)) {
      delay += up_to(400e6);
    }
    arrival = std::max(sent + skew + delay, arrival + period / conditions.backlog_speed);
    due.push_back(sent + skew);
    feed.push(arrival);
  }
  return record;
}

TEST(Timeline, FollowsFastAndSlowSourcesThroughStalls) {
  for (const Rational rate : {Rational{24000, 1001}, Rational{25, 1}, Rational{60, 1}}) {
    for (const double ppm : {-1000, -50, 0, 50, 1000}) {
      for (const double speed : {1.25, 1000.0}) {
        const Record record = simulate({.rate = rate, .ppm = ppm, .seconds = 300, .backlog_speed = speed});
        SCOPED_TRACE(testing::Message() << rate.value() << " Hz, " << ppm << " ppm, backlog at " << speed);
        EXPECT_EQ(record.holes, 0);
        EXPECT_LT(record.worst_step, 1e6);
        EXPECT_LT(record.worst_distance, 0.5e9 / rate.value());
      }
    }
  }
}

TEST(Timeline, KeepsTimeForADayOfDriftStallsPathFailuresAndRestarts) {
  const Record record = simulate({.ppm = 1000, .seconds = 86400, .has_mishaps = true});
  EXPECT_GT(record.restarts, 100);
  EXPECT_GT(record.path_changes, 100);
  EXPECT_EQ(record.holes, record.restarts);
  EXPECT_LT(record.worst_step, 1e6);
  EXPECT_LT(record.worst_distance, 20e6);
}

TEST(Timeline, LeavesExactAndRoundedTimestampsExact) {
  for (const double rounding : {1.0, 1e6}) {
    Feed feed({}, {60000, 1001});
    const FrameGrid grid{.rate = {60000, 1001}};
    std::uint64_t placed = 0;
    feed.on_slot = [&](const Timeline::Slot& slot) {
      ASSERT_EQ(slot.number, placed++);
      ASSERT_EQ(slot.start, grid.time_of(slot.number));
    };
    for (int i = 0; i < 2000; ++i)
      feed.push(std::floor(static_cast<double>(grid.time_of(i)) / rounding) * rounding);
    feed.finish();
    EXPECT_EQ(placed, 2000U);
  }
}

TEST(Timeline, TellsAStallFromAPauseByTheNextFrame) {
  for (const bool is_live : {false, true}) {
    const TimelineOptions options{.is_live = is_live};
    EXPECT_THAT(starts_for({0, 40, 160, 160, 160, 200}, options), ElementsAre(0, 40, 80, 120, 160, 200));
    EXPECT_THAT(starts_for({0, 40, 160, 200, 240}, options), ElementsAre(0, 40, 160, 200, 240));
    EXPECT_THAT(starts_for({0, 41, 2003, 2041}, options), ElementsAre(0, 40, 2003, 2043));
    EXPECT_THAT(starts_for({0, 41, 2003, 2004, 2005}, options), ElementsAre(0, 40, 80, 120, 160));
    EXPECT_THAT(starts_for({0, 40, 3'600'080, 120, 160}, options), ElementsAre(0, 40, 80, 120, 160));
    EXPECT_THAT(starts_for({500, 540, 0, 620, 660}, options), ElementsAre(500, 540, 580, 620, 660));
  }
  EXPECT_THAT(starts_for({0, 40, 160, 200}, {.allowance = 150'000'000}), ElementsAre(0, 40, 80, 120));
}

TEST(Timeline, StaysWithASourceThatIsMuchSlowerThanItsStatedRate) {
  std::vector<double> arrivals(50);
  for (std::size_t i = 0; i < arrivals.size(); ++i) arrivals[i] = 50.0 * static_cast<double>(i);
  EXPECT_THAT(starts_for(arrivals), testing::Pointwise(testing::DoubleNear(20), arrivals));
}

TEST(Timeline, KeepsTheRateOfInputThatGoesBackToAnotherTimeBase) {
  Feed feed({.is_live = true});
  StreamTime end = 0;
  feed.on_slot = [&](const Timeline::Slot& slot) { end = slot.end; };
  for (int i = 0; i < 25; ++i) feed.push(3600e9 + i * 40e6);
  for (int i = 0; i < 25 * 200; ++i) feed.push(i * 40.04e6);
  EXPECT_NEAR(static_cast<double>(end), 3601e9 + 200.2e9, 10e6);
  EXPECT_NEAR(static_cast<double>(feed.timeline.own_time(200'200'000'000)), static_cast<double>(end), 10e6);
}

TEST(Timeline, TakesTheTimeOfASignalThatStartsAgainInMidFrame) {
  std::vector<StreamTime> starts;
  Feed feed({.is_live = true});
  feed.on_slot = [&](const Timeline::Slot& slot) { starts.push_back(slot.start / 1'000'000); };
  feed.push(0);
  feed.push(41e6, 0.3);
  feed.push(213e6);
  feed.push(255e6);
  EXPECT_THAT(starts, ElementsAre(0, 40, 213, 253));
}

TEST(Timeline, HasModesThatKeepTheInputsTimesOrOnlyCount) {
  const std::vector<double> arrivals{100, 147, 175, 2000, 2040};
  EXPECT_EQ(starts_for(arrivals, {.mode = TimestampMode::input}), arrivals);
  EXPECT_THAT(starts_for(arrivals, {.mode = TimestampMode::count}), ElementsAre(100, 140, 180, 220, 260));
}

TEST(FrameGrid, ReckonsBetweenFramesAndTimesForYears) {
  const FrameGrid grid{.rate = {30000, 1001}};
  EXPECT_EQ(grid.time_of(1), 33'366'666U);
  EXPECT_EQ(grid.time_of(3'000'000'001), 100'100'000'033'366'666U);
  for (const std::uint64_t frame : {1ULL, 3ULL, 1001ULL, 3'000'000'001ULL}) {
    EXPECT_EQ(grid.frame_at(grid.time_of(frame)), frame);
    EXPECT_EQ(grid.frame_at(grid.time_of(frame) - 1), frame - 1);
  }
}

}  // namespace
}  // namespace sdi::test
