#pragma once

#include <optional>

#include "sdi/receiver/timing_scan.h"

namespace sdi {

/// How lines lie in the input. Lengths are in words of the whole multiplex.
struct Framing {
  WordSource source;
  TimingShape shape;
  int coded_lane = 0;  ///< Where only one lane has timing references.
  int active_words = 0;
  int line_words = 0;
  bool has_inverted_f = false;
  /// The vertical blanking is a gap without timing references, which is cut into lines by length.
  bool has_silent_blanking = false;

  bool has_lines_of(const Framing& other) const {
    return shape == other.shape && active_words == other.active_words && line_words == other.line_words;
  }
  int sav_offset() const { return line_words - active_words - shape.words(); }
  BitPosition after_lines(BitPosition position, int lines) const {
    return source.advance(position, std::int64_t{lines} * line_words);
  }
  /// Copies a timing reference from the coded lane to the other, if only one has it.
  void code_both_lanes(Words timing) const;
  /// `State::lost` if the words are not in the window.
  TimingReading read_timing_at(const Window& window, BitPosition position) const;
};

/// What a line says about its place in the frame.
struct LineLabel {
  std::optional<LineFlags> flags;
  int number = 0;  ///< 0 if it has none.
};

struct TrackedLine {
  BitPosition start = 0;
  std::optional<BitPosition> sav;  ///< Absent if the active words cannot be placed.
  BitPosition next = 0;
  int length = 0;           ///< To the nearest word.
  bool is_sound = false;    ///< The active words are all there, and aligned.
  bool is_regular = false;  ///< Sound, and of the usual length.
  LineLabel label;
  LineLabel next_label;
  bool is_silent = false;     ///< A stretch of silent blanking, whose words mean nothing.
  bool has_timing = true;     ///< Its EAV or its SAV could be read.
  bool begins_twice = false;  ///< It has a second EAV or SAV, as at a splice from one frame to another.

  /// Whether the line gives no sign of the signal. `is_sound` is not enough: the second half of another
  /// signal's line of twice the length is sound, but has no timing references.
  bool is_astray() const { return !is_sound || !has_timing; }
};

/// Follows the line that begins at `start` to its end. Nothing if that takes more input than the window
/// holds. With `may_end_input`, a line that looks whole does not wait for the next EAV to prove it.
/// `known` is the last line's `next_label`, which spares reading it again.
std::optional<TrackedLine> track_line(const Window& window, const Framing& framing, BitPosition start,
                                      bool may_end_input = false, const LineLabel& known = {});

/// Lines that must be astray in a row before lock is given up.
inline constexpr int kLinesToLoseLock = 8;

}  // namespace sdi
