#pragma once

#include <deque>
#include <optional>

#include "sdi/live/clock_follower.h"
#include "sdi/live/frame_grid.h"

namespace sdi {

enum class TimestampMode { recovered, input, count };

struct TimelineOptions {
  TimestampMode mode = TimestampMode::recovered;
  bool is_live = false;
  /// How late the input may be by design, as the slower of two paths is.
  StreamTime allowance = 0;
  /// The first frame's time, unless the input says otherwise. No frame is put before it on a guess.
  StreamTime start = 0;
  /// After a seek in a file: the file's first frame.
  std::optional<FrameGrid> origin{};
};

/// Times frames by their place in the input, so that time goes on through a loss of signal.
///
/// The input's timestamps steer that count, a little each frame. Time jumps, and then only forwards, where
/// the source has paused: a frame that is merely late keeps its place.
class Timeline {
 public:
  struct Slot {
    std::uint64_t number;
    StreamTime start;
    StreamTime end;
  };

  explicit Timeline(const TimelineOptions& options = {}) : options_(options) {}

  const TimelineOptions& options() const { return options_; }

  /// The input from `bit` on came with a timestamp.
  void mark(std::int64_t bit, StreamTime time);
  /// The input from `bit` on need not follow what came before, so its time is taken as it comes.
  void mark_break(std::int64_t bit) { break_ = std::max(bit, break_.value_or(bit)); }

  /// Whether a later mark is needed to tell a pause of the source from a delay in transit. Without one,
  /// place() assumes a pause.
  bool is_in_doubt(const FrameGrid& frame) const;
  Slot place(const FrameGrid& frame);
  /// The frame that has just been placed is to come again, in the same place.
  void take_back() { is_taken_back_ = true; }
  /// Moves the frame that has just been placed, and so all later ones.
  Slot move_to(StreamTime time);

  /// The time before which no frame can still come, now that the input has reached `bit`.
  std::optional<StreamTime> settled_time(std::int64_t bit, bool has_ended = false) const;
  /// Converts one of the input's timestamps to the frames' time base.
  StreamTime own_time(StreamTime time) const;

 private:
  struct Mark {
    std::int64_t bit;
    std::int64_t time;
  };

  /// A frame's place by counting.
  struct Count {
    FrameGrid frame;
    StreamTime base = 0;
    std::uint64_t frames_since_base = 0;
    std::uint64_t number = 0;
    bool is_out_of_step = false;

    StreamTime time_after(std::uint64_t frames) const {
      return base + frame.time_of(frames_since_base + frames);
    }
    void restart_at(StreamTime time);
    /// How much later than its counted time the frame's first word came, extrapolated from any mark.
    std::int64_t lateness_by(const Mark& mark) const;
  };

  /// How the frames so far have come.
  struct History {
    std::int64_t lateness = 0;
    bool is_exact = true;        ///< The last frame came exactly a period after the one before.
    bool has_kept_pace = false;  ///< Some frame has come no later than the one before did.
  };

  Count count_to(const FrameGrid& frame) const;
  const Mark* mark_for(const FrameGrid& frame) const;
  StreamTime stated_time(const Count& count, const Mark& mark) const;
  std::optional<std::int64_t> haste_of_backlog(const Count& count, const Mark& mark) const;
  bool jumps(const Count& count, const Mark& mark) const;
  void follow(Count& count, const Mark& mark);

  TimelineOptions options_;
  std::deque<Mark> marks_;
  std::optional<std::int64_t> break_;
  std::optional<Count> last_;
  bool is_taken_back_ = false;
  ClockFollower follower_;
  History history_;
};

}  // namespace sdi
