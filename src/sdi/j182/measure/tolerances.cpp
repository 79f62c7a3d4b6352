#include "sdi/j182/measure/tolerances.h"

#include <fmt/core.h>

#include "sdi/raster/names.h"

namespace sdi::j182 {
namespace {

using Tolerances = std::vector<Tolerance>;

Interval about(double value, double tolerance) { return {value - tolerance, value + tolerance}; }
Interval exactly(double value) { return {value, value}; }

void append(Tolerances& list, const Tolerances& more) { list.insert(list.end(), more.begin(), more.end()); }

struct ChannelClauses {
  std::string sync;
  std::string luma_level;
  std::string chroma_level;
  std::string luma_offset;
  std::string chroma_offset;
  std::string delay;
};

ChannelClauses all_from(const std::string& clause) {
  return {clause, clause, clause, clause, clause, clause};
}

// Codes reach 109% of white and 113% of full colour, and a picture may use them all.
Tolerances of_channels(const ChannelClauses& clauses, const Volts& volts, bool is_in_j182) {
  using enum Quantity;
  using enum Unit;
  const bool is_borrowed = !is_in_j182;
  return {{offset_y, "offset-y", millivolts, about(0, 1000), clauses.luma_offset, is_borrowed},
          {offset_pb, "offset-pb", millivolts, about(0, 1000), clauses.chroma_offset, is_borrowed},
          {offset_pr, "offset-pr", millivolts, about(0, 1000), clauses.chroma_offset, is_borrowed},
          {delay_pb_y, "delay-pb-y", nanoseconds, about(0, 5), clauses.delay, is_borrowed},
          {delay_pr_y, "delay-pr-y", nanoseconds, about(0, 5), clauses.delay, is_borrowed},
          {delay_pr_pb, "delay-pr-pb", nanoseconds, about(0, 5), clauses.delay, is_borrowed},
          {peak_y, "peak-y", millivolts, Interval{-100 * volts.white, 1100 * volts.white}, clauses.luma_level,
           true},
          {peak_pb, "peak-pb", millivolts, about(0, 400), clauses.chroma_level, true},
          {peak_pr, "peak-pr", millivolts, about(0, 400), clauses.chroma_level, true},
          {sync_on_pb, "sync-on-pb", millivolts, about(0, 15), clauses.sync, true},
          {sync_on_pr, "sync-on-pr", millivolts, about(0, 15), clauses.sync, true},
          {line_timing, "line-timing", clocks, about(0, 2), clauses.sync, true},
          {lines_without_sync, "lines-without-sync", lines, exactly(0), clauses.sync},
          {interruptions, "sync-interruptions", count, exactly(0), clauses.sync},
          {oddities, "sync-differences", count, exactly(0), clauses.sync}};
}

Tolerances of_hd(const System& system) {
  using enum Quantity;
  using enum Unit;
  const bool is_720 = system.scanning == Scanning::p720;
  const std::string other = is_720 ? "ST 296" : "BT.709";
  const auto clause = [&](const std::string& of_j182) { return system.is_in_j182() ? of_j182 : other; };
  const auto time = [&](std::string_view which) {
    return clause(fmt::format("Table III.{}, {}", is_720 ? 3 : 4, which));
  };
  const std::string levels = clause(is_720 ? "III.7.1.4" : "III.7.2.4");
  const std::string vertical = clause(is_720 ? "III.7.1.6" : "III.7.2.7, III.7.2.8");
  const double start = system.picture_start(system.width);
  const double end = start + system.width;
  const Interval broad = timing_of(system).broad;
  Tolerances list{
      {clock_error, "clock-error", ppm, about(0, 10), clause("III.4.1")},
      {line_period, "line-period", microseconds, {}, clause("Table III.1")},
      {field_period, "field-period", milliseconds, {}, clause("Table III.1")},
      {field_lines, "field-lines", lines, exactly(system.field_lines()), clause("Table III.1")},
      {sync_level, "sync-level", millivolts, about(-300, 6), levels},
      {sync_positive_level, "sync-positive-level", millivolts, about(300, 6), levels},
      {sync_imbalance, "sync-imbalance", millivolts, about(0, 6), levels},
      {sync_width, "sync-width", clocks, about(sync_width_of(system), 3), time("a")},
      {sync_positive_width, "sync-positive-width", clocks, about(sync_width_of(system), 3), time("c")},
      {sync_rise, "sync-rise-time", clocks, about(4, 1.5), time("rise time")},
      {picture_start, "picture-start", clocks, Interval{start, start + 6}, time("e")},
      {picture_end, "picture-end", clocks, Interval{end - 6, end}, time("b")},
      {active_samples, "active-samples", clocks, about(system.width - 6, 6), time("active samples")},
      {vertical_sync_lines, "vertical-sync-lines", lines, exactly(5), vertical},
      {broad_start, "broad-start", clocks, about(broad.start + (is_720 ? 3 : 0), 3), time("d")},
      {broad_end, "broad-end", clocks, about(broad.end - (is_720 ? 3 : 0), 3), time(is_720 ? "b" : "h")}};
  if (system.is_interlaced()) {
    append(list, {{mid_line_time, "mid-line-time", clocks, about(system.samples / 2.0, 3), time("g")},
                  {mid_line_pulses, "mid-line-pulses", pulses, exactly(6), vertical}});
  }
  const ChannelClauses clauses{"III.8.1.2", "III.8.1.4", "III.8.1.5", "III.8.1.4", "III.8.1.5", "III.8.1.6"};
  append(list, of_channels(system.is_in_j182() ? clauses : all_from(other), volts_of(system, {}),
                           system.is_in_j182()));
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
          {vertical_blanking, "vertical-blanking", lines, Interval{19, 20}, vertical},  // Note 1 allows 19.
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

Tolerance bilevel_sync_level(const Volts& volts, const std::string& clause) {
  return {Quantity::sync_level,
          "sync-level",
          Unit::millivolts,
          about(-1000 * volts.sync, 50 * volts.sync),
          clause,
          true};
}

/// The times of 576p, and their tolerances, are half those of 576i.
Tolerances of_625_lines(const System& system) {
  using enum Quantity;
  using enum Unit;
  const bool is_576i = system.scanning == Scanning::i576;
  const std::string clause = is_576i ? "BT.1700" : "BT.1358";
  const double slack = is_576i ? 0.1 : 0.05;
  const Timing& timing = timing_of(system);
  const Interval edge = about(1e3 * timing.rise_time, 1e3 * slack);
  Tolerances list{
      {clock_error, "clock-error", ppm, {}, clause},
      {line_period, "line-period", microseconds, {}, clause},
      {field_period, "field-period", milliseconds, {}, clause},
      {field_lines, "field-lines", lines, exactly(is_576i ? 312.5 : 625), clause},
      bilevel_sync_level(volts_of(system, {}), clause),
      {sync_width, "sync-width", microseconds, about(timing.sync_width, 2 * slack), clause},
      {sync_rise, "sync-rise-time", nanoseconds, edge, clause},
      {blanking_rise, "blanking-rise-time", nanoseconds, about(1e3 * timing.blanking_rise, 1e3 * slack),
       clause},
      {front_porch, "front-porch", microseconds, about(timing.front_porch, 3 * slack), clause},
      {picture_start, "picture-start", microseconds, about(timing.picture_start, 3 * slack), clause, true},
      {vertical_blanking, "vertical-blanking", lines, exactly(is_576i ? 25 : 49), clause},
      {vertical_rise, "vertical-rise-time", nanoseconds, edge, clause},
      {vertical_sync_lines, "vertical-sync-lines", lines, exactly(timing.broad_halves / 2.0), clause},
      {serration_width, "serration-width", microseconds, about(timing.sync_width, 2 * slack), clause}};
  if (is_576i) {
    const Interval width = about(timing.equalising_width, 0.1);
    append(list, {{pre_equalising_lines, "pre-equalising-lines", lines, exactly(2.5), clause},
                  {pre_equalising_width, "pre-equalising-width", microseconds, width, clause},
                  {post_equalising_lines, "post-equalising-lines", lines, exactly(2.5), clause},
                  {post_equalising_width, "post-equalising-width", microseconds, width, clause}});
  }
  append(list, of_channels(all_from(clause), volts_of(system, {}), false));
  return list;
}

Tolerances of_525_lines(const System& system, Levels levels) {
  using enum Quantity;
  using enum Unit;
  const bool is_480i = system.scanning == Scanning::i480;
  const bool is_first = levels != Levels::appendix_ii;
  const std::string appendix = is_first ? "I" : "II";
  // Appendix II's tables are those of Appendix I, numbered one higher.
  const auto table = [&](int of_480i) {
    return fmt::format("Table {}.{}", appendix, of_480i + (is_480i ? 0 : 1) + (is_first ? 0 : 1));
  };
  Tolerances list{{clock_error, "clock-error", ppm, {}, table(2)},
                  {line_period, "line-period", microseconds, {}, table(2)},
                  {field_period, "field-period", milliseconds, {}, table(4)},
                  {field_lines, "field-lines", lines, exactly(is_480i ? 262.5 : 525), appendix + ".1"},
                  bilevel_sync_level(volts_of(system, levels), appendix + ".3.3.1")};
  if (levels == Levels::appendix_i_setup) list.push_back({set_up, "set-up", ire, about(7.5, 2), "I.3.3.1"});
  append(list, is_480i ? of_480i(table(2), table(4)) : of_480p(table(2), table(4), is_first ? 0.1 : 0.05));
  append(list, of_channels({appendix + ".3.3.1, " + appendix + ".7", appendix + ".3.3.1", appendix + ".3.3",
                            appendix + ".5", appendix + ".5", appendix + ".6"},
                           volts_of(system, levels), true));
  return list;
}

}  // namespace

std::string_view name_of(Unit unit) {
  return Names<Unit, 10>{{"T", "ns", "us", "ms", "mV", "IRE", "ppm", "lines", "pulses", "count"}}.of(unit);
}

std::vector<Tolerance> tolerances_of(const System& system, Levels levels) {
  if (system.is_hd()) return of_hd(system);
  return system.has_525_lines() ? of_525_lines(system, levels) : of_625_lines(system);
}

}  // namespace sdi::j182
