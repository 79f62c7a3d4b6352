#pragma once

#include <span>

#include "sdi/pins/pin_choice.h"

namespace sdi::pins {

/// Which value of the data a clock edge takes.
enum class SamplePoint { before_edge, after_edge, between_edges };

/// How to read a bus. Pins are places in a PinState.
struct BusPlan {
  bool has_clock = true;  ///< Otherwise each row of the table is a clock.
  std::size_t clock = 0;
  std::vector<std::size_t> data;  ///< Least significant first.
  ClockEdge edge = ClockEdge::rising;
  SamplePoint point = SamplePoint::before_edge;
  double period = 0;
};

/// Learns the plan from the first lines of a capture. Throws Error if they show no clock or no bus.
BusPlan survey_bus(std::span<const PinState> states, const std::vector<Net>& nets, const PinChoice& choice,
                   ClockEdge edge, bool may_lack_clock);

/// The longest step of which the times are all multiples, and by how much they are rounded.
std::pair<double, double> sampling_interval(std::span<const PinState> states);

}  // namespace sdi::pins
