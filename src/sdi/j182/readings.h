#pragma once

#include <map>
#include <vector>

#include "sdi/j182/tolerances.h"

namespace sdi::j182 {

/// Values taken from many lines, in clocks, volts or lines.
struct Readings {
  /// Things that one tolerance covers but that may differ, such as the pulses of a vertical interval, have
  /// places of their own. The worst place is reported.
  using Places = std::map<int, std::vector<double>>;

  /// Places of the delays between channels, the most telling first.
  enum Evidence { blanking_edge, sharp_colour_edge, soft_colour_edge };

  std::map<Quantity, Places> values;
  int picture_lines = 0;

  void add(Quantity quantity, double value, int place = 0) { values[quantity][place].push_back(value); }

  /// Empty if there are none.
  std::vector<double> in(Quantity quantity, int place = 0) const {
    const auto found = values.find(quantity);
    if (found == values.end() || !found->second.contains(place)) return {};
    return found->second.at(place);
  }
};

}  // namespace sdi::j182
