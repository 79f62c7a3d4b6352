#pragma once

#include <vector>

#include "sdi/j182/system.h"
#include "sdi/j182/waveform.h"

namespace sdi::j182 {

/// Between 50% points, from 0H.
struct Interval {
  double start = 0;
  double end = 0;
};

/// What the systems of one scanning share. Times are in µs where sync is bi-level, and in clocks where it is
/// tri-level.
struct Timing {
  std::string_view digital_mode;     ///< If interlaced: the mode with its rows on the same lines.
  std::array<LineRange, 2> picture;  ///< The lines of each field that are not wholly blanked.
  double sync_width = 0;
  double rise_time = 0;
  int broad_line = 1;
  int broad_halves = 0;
  int halves_before = 0;  ///< Half lines with a pulse of their own, before and after the broad ones.
  int halves_after = 0;

  Interval broad;  ///< With tri-level sync.

  // With bi-level sync.
  double blanking_rise = 0;
  double picture_start = 0;
  double front_porch = 0;
  double equalising_width = 0;
  int ends_in_middle = 0;  ///< The line in whose middle a field's picture ends.
  int starts_in_middle = 0;
  double middle_to_picture = 0;
};

const Timing& timing_of(const System& system);

inline bool has_mid_line_pulses(const System& system) { return timing_of(system).halves_after > 0; }
/// In clocks: the width of bi-level sync, or of each half of tri-level sync.
double sync_width_of(const System& system);
/// In clocks: of the edges of sync and of blanking, from 10% to 90%.
double rise_time_of(const System& system);
double blanking_rise_of(const System& system);
/// How far a line's last pulse may reach into the next line. Only that of 1080i50 does.
double overhang_of(const System& system);
/// The half lines in a field that have a broad pulse.
inline int broad_halves_of(const System& system) { return timing_of(system).broad_halves; }
/// The line on which a field's broad pulses start. Those of the second field start in the middle of it.
inline int first_broad_line(const System& system, int field) {
  return timing_of(system).broad_line + field * (system.lines / 2);
}

/// Relative to blanking.
struct Volts {
  double black;
  double white;
  double sync;  ///< The depth of the pulse, as a positive number.
};

Volts volts_of(const System& system, Levels levels);

/// P'B and P'R span this in every system.
inline constexpr double kColourDifferenceVolts = 0.7;

struct Pulse {
  Interval time;
  int polarity = -1;
};

/// Replaces `pulses` with the sync pulses of a line.
void sync_pulses(const System& system, int line, std::vector<Pulse>& pulses);

/// Whether the line has a broad pulse, or follows one that has.
bool is_in_vertical_sync(const System& system, int line);

/// The part of a line that is not blanked. Empty in vertical blanking.
Interval unblanked(const System& system, int line);
/// The same for an ordinary line of the picture.
inline Interval usual_unblanked(const System& system) { return unblanked(system, system.lines / 4); }

/// For each line from 1, the row that it carries or -1. Element 0 is unused.
std::vector<int> rows_by_line(const System& system, FieldOrder order);

}  // namespace sdi::j182
