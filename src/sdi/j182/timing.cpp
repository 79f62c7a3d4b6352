#include "sdi/j182/timing.h"

#include <algorithm>

#include "sdi/picture/row_map.h"

namespace sdi::j182 {
namespace {

using enum Scanning;

// In the order of Scanning. The first four are J.182's, and the others those of BT.1700, BT.1358 and BT.709.
constexpr std::array kTimings{
    Timing{.digital_mode = "525i5994",
           .picture = {{{21, 263}, {283, 525}}},
           .sync_width = 4.7,
           .rise_time = 0.14,
           .broad_line = 4,
           .broad_halves = 6,
           .halves_before = 6,
           .halves_after = 6,
           .blanking_rise = 0.14,
           .picture_start = 9.2,
           .front_porch = 1.5,
           .equalising_width = 2.3,
           .ends_in_middle = 263,
           .starts_in_middle = 283},
    Timing{.picture = {{{43, 522}}},
           .sync_width = 2.33,
           .rise_time = 0.07,
           .broad_line = 7,
           .broad_halves = 12,
           .blanking_rise = 0.07,
           .picture_start = 4.52,
           .front_porch = 0.59},
    Timing{.digital_mode = "1080i5994",
           .picture = {{{21, 560}, {584, 1123}}},
           .sync_width = 44,
           .rise_time = 4,
           .broad_halves = 10,
           .halves_after = 2,
           .broad = {132, 1012}},
    Timing{
        .picture = {{{26, 745}}}, .sync_width = 40, .rise_time = 4, .broad_halves = 10, .broad = {260, 1540}},
    Timing{.digital_mode = "625i50",
           .picture = {{{23, 310}, {336, 623}}},
           .sync_width = 4.7,
           .rise_time = 0.2,
           .broad_halves = 5,
           .halves_before = 5,
           .halves_after = 5,
           .blanking_rise = 0.3,
           .picture_start = 10.5,
           .front_porch = 1.5,
           .equalising_width = 2.35,
           .ends_in_middle = 623,
           .starts_in_middle = 23,
           .middle_to_picture = 10.5},
    Timing{.picture = {{{45, 620}}},
           .sync_width = 2.35,
           .rise_time = 0.1,
           .broad_halves = 10,
           .blanking_rise = 0.15,
           .picture_start = 5.25,
           .front_porch = 0.75},
    Timing{.picture = {{{42, 1121}}},
           .sync_width = 44,
           .rise_time = 4,
           .broad_halves = 10,
           .broad = {132, 2112}},
};

/// Where the picture of 240p and 288p starts.
constexpr int kFirstLineOfSingleField = 23;

/// Whether a half line lies in a field's broad pulses, or within a margin of half lines before or after them.
bool is_near_broad(const System& system, int line, int half, int margin_before, int margin_after) {
  const int field = system.is_interlaced() ? system.lines : 2 * system.lines;
  const int index = (2 * (line - first_broad_line(system, 0)) + half + margin_before + field) % field;
  return index < margin_before + broad_halves_of(system) + margin_after;
}

bool is_broad(const System& system, int line, int half) { return is_near_broad(system, line, half, 0, 0); }

// Tables II.3 to II.7.
void add_bilevel(const System& system, int line, int half, std::vector<Pulse>& pulses) {
  const double start = half * system.samples / 2.0;
  const Timing& timing = timing_of(system);
  const double spacing = system.is_interlaced() ? system.samples / 2.0 : system.samples;
  if (is_broad(system, line, half)) {
    pulses.push_back({{start, start + spacing - sync_width_of(system)}});
  } else if (is_near_broad(system, line, half, timing.halves_before, timing.halves_after)) {
    pulses.push_back({{start, start + system.clocks(timing.equalising_width)}});
  } else if (half == 0) {
    pulses.push_back({{0, sync_width_of(system)}});
  }
}

// Tables III.3 and III.4, III.7.2.7 and III.7.2.8.
void add_trilevel(const System& system, int line, int half, std::vector<Pulse>& pulses) {
  const double start = half * system.samples / 2.0;
  const Timing& timing = timing_of(system);
  if (half == 0 || is_near_broad(system, line, half, 0, timing.halves_after)) {
    pulses.push_back({{start - sync_width_of(system), start}});
    pulses.push_back({{start, start + sync_width_of(system)}, +1});
  }
  if (is_broad(system, line, half)) {
    pulses.push_back({{start + timing.broad.start, start + timing.broad.end}});
  }
}

}  // namespace

const Timing& timing_of(const System& system) {
  return kTimings.at(static_cast<std::size_t>(system.scanning));
}

double sync_width_of(const System& system) {
  return timing_of(system).sync_width * (system.is_hd() ? 1 : system.clocks(1));
}

double rise_time_of(const System& system) {
  return timing_of(system).rise_time * (system.is_hd() ? 1 : system.clocks(1));
}

double blanking_rise_of(const System& system) {
  return system.is_hd() ? rise_time_of(system) : system.clocks(timing_of(system).blanking_rise);
}

double overhang_of(const System& system) {
  const double reach = timing_of(system).broad.end + system.zero_h - system.samples / 2.0;
  return system.is_interlaced() ? std::max(0.0, reach) : 0;
}

Volts volts_of(const System& system, Levels levels) {
  if (!system.has_525_lines() || levels == Levels::appendix_ii) return {0, 0.7, 0.3};
  return {levels == Levels::appendix_i_setup ? 0.075 * 0.714 : 0, 0.714, 0.286};  // I.3.3.1
}

void sync_pulses(const System& system, int line, std::vector<Pulse>& pulses) {
  pulses.clear();
  for (int half = 0; half < (system.is_interlaced() ? 2 : 1); ++half) {
    (system.is_hd() ? add_trilevel : add_bilevel)(system, line, half, pulses);
  }
}

bool is_in_vertical_sync(const System& system, int line) { return is_near_broad(system, line, 0, 0, 2); }

Interval unblanked(const System& system, int line) {
  const Timing& timing = timing_of(system);
  const LineRange single_field{kFirstLineOfSingleField, kFirstLineOfSingleField + system.height - 1};
  const bool has_picture =
      system.is_single_field()
          ? single_field.contains(line)
          : timing.picture[0].contains(line) || (system.is_interlaced() && timing.picture[1].contains(line));
  if (!has_picture) return {};
  if (system.is_hd()) {
    // Times e and b may only err inwards, so the edges lie half a clock inside the outer samples.
    const double first = system.picture_start(system.width);
    return {first + 0.5, first + system.width - 1.5};
  }
  Interval time{system.clocks(timing.picture_start), system.samples - system.clocks(timing.front_porch)};
  if (!system.is_interlaced()) return time;
  if (line == timing.ends_in_middle) time.end -= system.samples / 2.0;
  if (line == timing.starts_in_middle)
    time.start = system.samples / 2.0 + system.clocks(timing.middle_to_picture);
  return time;
}

std::vector<int> rows_by_line(const System& system, FieldOrder order) {
  std::vector<int> rows(system.lines + 1, -1);
  if (system.is_interlaced()) {
    const RowMap map(find_mode(timing_of(system).digital_mode).value().raster, system.height, order);
    for (int line = 1; line <= system.lines; ++line) rows[line] = map.row_on(line);
  } else {
    for (int line = 1, row = 0; line <= system.lines; ++line) {
      if (unblanked(system, line).end > 0) rows[line] = row++;
    }
  }
  return rows;
}

}  // namespace sdi::j182
