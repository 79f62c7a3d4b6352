#pragma once

#include <map>
#include <vector>

#include "sdi/j182/measure/tolerances.h"
#include "sdi/j182/oddities.h"

namespace sdi::j182 {

/// Values taken from many lines, in clocks, volts or lines.
struct Readings {
  struct Series {
    std::vector<double> values;
    std::vector<int> lines;  ///< The line of each value, numbered as Readings::line is.
  };

  /// One tolerance may cover things that differ, such as the pulses of a vertical interval. Each gets a
  /// series of its own, under a number called its place, and the worst series is reported.
  using Places = std::map<int, Series>;

  /// Places of the delays between channels, the most telling first.
  enum Evidence { blanking_edge, sharp_colour_edge, soft_colour_edge, distant_edges };
  /// Places of the picture's edges. A rough one has detail behind it, and may be a few clocks out.
  enum Edge { clean_edge, rough_edge };

  std::map<Quantity, Places> values;
  /// The number of the line that is being read. If it has none, its place in the capture, negated.
  int line = 0;
  int picture_lines = 0;
  int lines_without_vertical = 0;  ///< The longest run of them.
  double noise = 0;                ///< Volts rms.
  Oddities oddities;

  void add(Quantity quantity, double value, int place = 0) {
    Series& series = values[quantity][place];
    series.values.push_back(value);
    series.lines.push_back(line);
  }

  /// Empty if there are none.
  const Series& series(Quantity quantity, int place = 0) const {
    static const Series none;
    const auto found = values.find(quantity);
    return found == values.end() || !found->second.contains(place) ? none : found->second.at(place);
  }
  const std::vector<double>& in(Quantity quantity, int place = 0) const {
    return series(quantity, place).values;
  }
};

}  // namespace sdi::j182
