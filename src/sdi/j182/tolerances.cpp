#include "sdi/j182/tolerances.h"

#include <fmt/core.h>

#include "sdi/raster/names.h"

namespace sdi::j182 {
namespace {

using Tolerances = std::vector<Tolerance>;

Interval about(double value, double tolerance) { return {value - tolerance, value + tolerance}; }
Interval exactly(double value) { return {value, value}; }

void append(Tolerances& list, const Tolerances& more) { list.insert(list.end(), more.begin(), more.end()); }

Tolerances of_channels(const std::string& luma_clause, const std::string& chroma_clause,
                       const std::string& delay_clause) {
  using enum Quantity;
  return {{offset_y, "offset-y", Unit::millivolts, about(0, 1000), luma_clause},
          {offset_pb, "offset-pb", Unit::millivolts, about(0, 1000), chroma_clause},
          {offset_pr, "offset-pr", Unit::millivolts, about(0, 1000), chroma_clause},
          {delay_pb_y, "delay-pb-y", Unit::nanoseconds, about(0, 5), delay_clause},
          {delay_pr_y, "delay-pr-y", Unit::nanoseconds, about(0, 5), delay_clause},
          {delay_pr_pb, "delay-pr-pb", Unit::nanoseconds, about(0, 5), delay_clause}};
}

Tolerances of_hd(const System& system) {
  using enum Quantity;
  using enum Unit;
  const bool is_1080 = system.is_interlaced();
  const auto time = [&](std::string_view which) {
    return fmt::format("Table III.{}, {}", is_1080 ? 4 : 3, which);
  };
  const std::string levels = is_1080 ? "III.7.2.4" : "III.7.1.4";
  const double start = system.picture_start(system.width);
  const double end = start + system.width;
  Tolerances list{
      {clock_error, "clock-error", ppm, about(0, 10), "III.4.1"},
      {line_period, "line-period", microseconds, {}, "Table III.1"},
      {field_period, "field-period", milliseconds, {}, "Table III.1"},
      {field_lines, "field-lines", lines, exactly(is_1080 ? 562.5 : 750), "Table III.1"},
      {sync_level, "sync-level", millivolts, about(-300, 6), levels},
      {sync_positive_level, "sync-positive-level", millivolts, about(300, 6), levels},
      {sync_imbalance, "sync-imbalance", millivolts, about(0, 6), levels},
      {sync_width, "sync-width", clocks, about(system.sync_width(), 3), time("a")},
      {sync_positive_width, "sync-positive-width", clocks, about(system.sync_width(), 3), time("c")},
      {sync_rise, "sync-rise-time", clocks, about(4, 1.5), time("rise time")},
      {picture_start, "picture-start", clocks, Interval{start, start + 6}, time("e")},
      {picture_end, "picture-end", clocks, Interval{end - 6, end}, time("b")},
      {active_samples, "active-samples", clocks, about(system.width - 6, 6), time("active samples")},
      {vertical_sync_lines, "vertical-sync-lines", lines, exactly(5),
       is_1080 ? "III.7.2.7, III.7.2.8" : "III.7.1.6"},
      {broad_start, "broad-start", clocks, is_1080 ? about(132, 3) : Interval{260, 266}, time("d")},
      {broad_end, "broad-end", clocks, is_1080 ? about(1012, 3) : Interval{1534, 1540},
       time(is_1080 ? "h" : "b")}};
  if (is_1080) {
    append(list, {{mid_line_time, "mid-line-time", clocks, about(1100, 3), time("g")},
                  {mid_line_pulses, "mid-line-pulses", pulses, exactly(6), "III.7.2.7, III.7.2.8"}});
  }
  append(list, of_channels("III.8.1.4", "III.8.1.5", "III.8.1.6"));
  return list;
}

Tolerances of_480i(const std::string& horizontal, const std::string& vertical) {
  using enum Quantity;
  using enum Unit;
  return {{sync_width, "sync-width", microseconds, about(4.7, 0.1), horizontal},
          {sync_rise, "sync-rise-time", nanoseconds, about(140, 20), horizontal},
          {blanking_rise, "blanking-rise-time", nanoseconds, about(140, 20), horizontal},
          {front_porch, "front-porch", microseconds, about(1.5, 0.1), horizontal},
          {picture_start, "picture-start", microseconds, Interval{9.1, 9.4}, horizontal},
          {clamp_start, "clamp-start", microseconds, about(5.7, 0.1), horizontal},
          {clamp_length, "clamp-period", microseconds, about(2.7, 0.1), horizontal},
          {vertical_blanking, "vertical-blanking", lines, exactly(20), vertical},
          {vertical_blanking_start, "vertical-blanking-start", microseconds, about(1.5, 0.1), vertical},
          {vertical_rise, "vertical-rise-time", nanoseconds, about(140, 20), vertical},
          {pre_equalising_lines, "pre-equalising-lines", lines, exactly(3), vertical},
          {pre_equalising_width, "pre-equalising-width", microseconds, about(2.3, 0.1), vertical},
          {vertical_sync_lines, "vertical-sync-lines", lines, exactly(3), vertical},
          {serration_width, "serration-width", microseconds, about(4.7, 0.1), vertical},
          {post_equalising_lines, "post-equalising-lines", lines, exactly(3), vertical},
          {post_equalising_width, "post-equalising-width", microseconds, about(2.3, 0.1), vertical}};
}

/// `slack` is the tolerance of the horizontal times, in which the two appendices differ.
Tolerances of_480p(const std::string& horizontal, const std::string& vertical, double slack) {
  using enum Quantity;
  using enum Unit;
  return {
      {sync_width, "sync-width", microseconds, about(2.33, slack), horizontal},
      {sync_rise, "sync-rise-time", nanoseconds, about(70, 10), horizontal},
      {blanking_rise, "blanking-rise-time", nanoseconds, about(70, 10), horizontal},
      {front_porch, "front-porch", microseconds, about(0.59, slack), horizontal},
      {picture_start, "picture-start", microseconds, Interval{4.52 - slack, 4.52 + 2 * slack}, horizontal},
      {clamp_start, "clamp-start", microseconds, about(2.85, slack), horizontal},
      {clamp_length, "clamp-period", microseconds, about(1.35, slack), horizontal},
      {vertical_blanking, "vertical-blanking", lines, exactly(45), vertical},
      {vertical_blanking_start, "vertical-blanking-start", microseconds, about(0.59, 0.05), vertical},
      {vertical_rise, "vertical-rise-time", nanoseconds, about(70, 10), vertical},
      {vertical_sync_lines, "vertical-sync-lines", lines, exactly(6), vertical},
      {serration_width, "serration-width", microseconds, about(2.33, 0.05), vertical}};
}

Tolerances of_sd(const System& system, Levels levels) {
  using enum Quantity;
  using enum Unit;
  const bool is_first = levels != Levels::appendix_ii;
  const std::string appendix = is_first ? "I" : "II";
  // Appendix II's tables are those of Appendix I, numbered one higher.
  const auto table = [&](int of_480i) {
    return fmt::format("Table {}.{}", appendix,
                       of_480i + (system.is_interlaced() ? 0 : 1) + (is_first ? 0 : 1));
  };
  Tolerances list{
      {clock_error, "clock-error", ppm, {}, table(2)},
      {line_period, "line-period", microseconds, {}, table(2)},
      {field_period, "field-period", milliseconds, {}, table(4)},
      {field_lines, "field-lines", lines, exactly(system.is_interlaced() ? 262.5 : 525), appendix + ".1"},
      {sync_level, "sync-level", millivolts, {}, appendix + ".3.3.1"}};
  if (levels == Levels::appendix_i_setup) list.push_back({set_up, "set-up", ire, about(7.5, 2), "I.3.3.1"});
  append(list, system.is_interlaced() ? of_480i(table(2), table(4))
                                      : of_480p(table(2), table(4), is_first ? 0.1 : 0.05));
  append(list, of_channels(appendix + ".5", appendix + ".5", appendix + ".6"));
  return list;
}

}  // namespace

std::string_view name_of(Unit unit) {
  return Names<Unit, 9>{{"T", "ns", "us", "ms", "mV", "IRE", "ppm", "lines", "pulses"}}.of(unit);
}

std::vector<Tolerance> tolerances_of(const System& system, Levels levels) {
  return system.is_hd() ? of_hd(system) : of_sd(system, levels);
}

}  // namespace sdi::j182
