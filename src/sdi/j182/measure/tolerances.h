#pragma once

#include <string>

#include "sdi/j182/timing.h"

namespace sdi::j182 {

enum class Quantity {
  clock_error,
  line_period,
  field_period,
  field_lines,
  lines_without_sync,
  interruptions,
  oddities,
  line_timing,
  peak_y,
  peak_pb,
  peak_pr,
  sync_on_pb,
  sync_on_pr,
  offset_y,
  offset_pb,
  offset_pr,
  sync_level,
  sync_positive_level,
  sync_imbalance,
  set_up,
  delay_pb_y,
  delay_pr_y,
  delay_pr_pb,
  sync_width,
  sync_positive_width,
  sync_rise,
  blanking_rise,
  picture_start,
  front_porch,
  picture_end,
  active_samples,
  clamp_start,
  clamp_length,
  vertical_blanking,
  vertical_blanking_start,
  vertical_rise,
  pre_equalising_lines,
  pre_equalising_width,
  vertical_sync_lines,
  serration_width,
  post_equalising_lines,
  post_equalising_width,
  broad_start,
  broad_end,
  mid_line_time,
  mid_line_pulses,
};

enum class Unit {
  clocks,
  nanoseconds,
  microseconds,
  milliseconds,
  millivolts,
  ire,
  ppm,
  lines,
  pulses,
  count
};

std::string_view name_of(Unit unit);

struct Tolerance {
  Quantity quantity;
  std::string_view name;
  Unit unit;
  std::optional<Interval> limits;
  std::string clause;
  bool is_practical = false;  ///< Whether the limits are this project's, since the clause gives none.
};

/// What the standards say of a system, in the order of a report.
std::vector<Tolerance> tolerances_of(const System& system, Levels levels);

}  // namespace sdi::j182
