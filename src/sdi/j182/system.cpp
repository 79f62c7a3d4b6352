#include "sdi/j182/system.h"

#include <cmath>

#include "sdi/picture/row_map.h"

namespace sdi::j182 {
namespace {

using enum Scanning;

constexpr std::array kSystems{
    System{"480i5994", i480, {30000, 1001}, 858, 525, 720, 480, 16},
    System{"480i60", i480, {30}, 858, 525, 720, 480, 16},
    System{"480p5994", p480, {60000, 1001}, 858, 525, 720, 480, 16},
    System{"480p60", p480, {60}, 858, 525, 720, 480, 16},
    System{"1080i5994", i1080, {30000, 1001}, 2200, 1125, 1920, 1080, 88},
    System{"1080i60", i1080, {30}, 2200, 1125, 1920, 1080, 88},
    System{"720p5994", p720, {60000, 1001}, 1650, 750, 1280, 720, 110},
    System{"720p60", p720, {60}, 1650, 750, 1280, 720, 110},
};

template <class T>
T by_scanning(const System& system, const std::array<T, 4>& values) {
  return values.at(static_cast<std::size_t>(system.scanning));
}

/// Whether a half line lies in a field's broad pulses, or within `margin` half lines of them.
bool is_near_broad(const System& system, int line, int half, int margin_before, int margin_after) {
  for (int field = 0; field < (system.is_interlaced() ? 2 : 1); ++field) {
    const int index = 2 * (line - system.first_broad_line(field)) + half - field;
    if (index >= -margin_before && index < system.broad_halves() + margin_after) return true;
  }
  return false;
}

bool is_broad(const System& system, int line, int half) { return is_near_broad(system, line, half, 0, 0); }

// Tables II.3 to II.7.
void add_bilevel(const System& system, int line, int half, std::vector<Pulse>& pulses) {
  const double start = half * system.samples / 2.0;
  const double spacing = system.is_interlaced() ? system.samples / 2.0 : system.samples;
  if (is_broad(system, line, half)) {
    pulses.push_back({{start, start + spacing - system.sync_width()}});
  } else if (system.is_interlaced() && is_near_broad(system, line, half, 6, 6)) {
    pulses.push_back({{start, start + system.clocks(2.3)}});
  } else if (half == 0) {
    pulses.push_back({{0, system.sync_width()}});
  }
}

// Tables III.3 and III.4, III.7.2.7 and III.7.2.8.
void add_trilevel(const System& system, int line, int half, std::vector<Pulse>& pulses) {
  const double start = half * system.samples / 2.0;
  if (half == 0 || is_near_broad(system, line, half, 0, 2)) {
    pulses.push_back({{start - system.sync_width(), start}});
    pulses.push_back({{start, start + system.sync_width()}, +1});
  }
  if (is_broad(system, line, half)) {
    pulses.push_back({system.is_interlaced() ? Interval{start + 132, start + 1012} : Interval{260, 1540}});
  }
}

}  // namespace

int System::whole_clock() const { return static_cast<int>(std::lround(clock())); }
double System::sync_width() const { return by_scanning<double>(*this, {clocks(4.7), clocks(2.33), 44, 40}); }
double System::rise_time() const { return by_scanning<double>(*this, {clocks(0.14), clocks(0.07), 4, 4}); }
int System::broad_halves() const { return by_scanning<int>(*this, {6, 12, 10, 10}); }
int System::first_broad_line(int field) const {
  return by_scanning<int>(*this, {4, 7, 1, 1}) + field * (lines / 2);
}

std::span<const System> systems() { return kSystems; }

const System* find_system(int width, int height, Rational rate) {
  for (const System& system : kSystems) {
    const bool fits_width = width == system.width || (!system.is_hd() && width == kNarrowWidth);
    if (fits_width && height == system.height && rate == system.rate) return &system;
  }
  return nullptr;
}

Volts volts_of(const System& system, Levels levels) {
  if (system.is_hd() || levels == Levels::appendix_ii) return {0, 0.7, 0.3};
  return {levels == Levels::appendix_i_setup ? 0.075 * 0.714 : 0, 0.714, 0.286};  // I.3.3.1
}

void sync_pulses(const System& system, int line, std::vector<Pulse>& pulses) {
  pulses.clear();
  for (int half = 0; half < (system.is_interlaced() ? 2 : 1); ++half) {
    (system.is_hd() ? add_trilevel : add_bilevel)(system, line, half, pulses);
  }
}

Interval unblanked(const System& system, int line) {
  const auto within = [=](int first, int last) { return line >= first && line <= last; };
  if (system.is_hd()) {
    const bool has_picture = system.is_interlaced() ? within(21, 560) || within(584, 1123) : within(26, 745);
    // Times e and b may only err inwards, so the edges lie half a clock inside the outer samples.
    const double first = system.picture_start(system.width);
    return has_picture ? Interval{first + 0.5, first + system.width - 1.5} : Interval{};
  }
  if (!system.is_interlaced()) {
    return within(43, 522) ? Interval{system.clocks(4.52), system.samples - system.clocks(0.59)} : Interval{};
  }
  const Interval whole{system.clocks(9.2), system.samples - system.clocks(1.5)};
  const double middle = system.samples / 2.0;
  if (line == 263) return {whole.start, whole.end - middle};
  if (line == 283) return {middle, whole.end};
  return within(21, 262) || within(284, 525) ? whole : Interval{};
}

std::vector<int> rows_by_line(const System& system, FieldOrder order) {
  std::vector<int> rows(system.lines + 1, -1);
  if (system.is_interlaced()) {
    const RowMap map(find_mode(system.is_hd() ? "1080i5994" : "525i5994").value_or(Mode{}).raster,
                     system.height, order);
    for (int line = 1; line <= system.lines; ++line) rows[line] = map.row_on(line);
  } else {
    for (int line = 1, row = 0; line <= system.lines; ++line) {
      if (unblanked(system, line).end > 0) rows[line] = row++;
    }
  }
  return rows;
}

}  // namespace sdi::j182
