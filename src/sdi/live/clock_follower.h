#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>

namespace sdi {

/// Steers frame times towards a source's clock, from how late each frame arrives. All times are nanoseconds.
///
/// Jitter and stalls only ever delay a frame, so the source's clock shows in the least delay of each second.
/// That is believed once a few seconds agree, which they do not while a backlog is being worked off.
class ClockFollower {
 public:
  /// `lateness` is a frame's time of arrival less the time that it was given.
  void note(std::int64_t lateness);
  /// How much longer than `period` the frame is to last. Exactly 0 for a source that keeps our time.
  std::int64_t steer(std::int64_t period);
  /// Frame times have jumped. The source's rate is kept.
  void forget_phase() { phase_ = {}; }

  /// The lateness that is taken as zero. It moves when the input's timestamps jump to another time base.
  std::int64_t offset() const { return offset_; }

 private:
  static constexpr std::int64_t kNone = std::numeric_limits<std::int64_t>::max();

  struct Phase {
    /// The least lateness in each of the last seconds, as it would be without `steered`.
    std::array<std::int64_t, 3> floors{kNone, kNone, kNone};
    std::optional<std::int64_t> believed;
    std::int64_t time_in_second = 0;
    std::int64_t steered = 0;
    std::int64_t owed = 0;
  };

  void end_second();

  Phase phase_;
  std::int64_t drift_ = 0;  ///< Nanoseconds gained each second.
  std::int64_t offset_ = 0;
  bool is_steering_ = false;
};

}  // namespace sdi
