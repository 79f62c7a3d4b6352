#pragma once

#include "sdi/j182/measure/readings.h"
#include "sdi/j182/measure/trace.h"

namespace sdi::j182 {

/// What a step must stand out from, in volts.
struct NoiseFloor {
  double noise = 0;

  /// The smallest step that is measured. 30 mV is below set-up, and below the smallest step of colour bars.
  double least_step() const { return std::max(0.03, 12 * noise); }
};

/// Where the level behind an edge is taken, in clocks from it.
inline constexpr Interval kPlateau{9, 16};

/// Records the timing between channels at an edge of blanking.
void add_blanking_delays(const std::array<std::optional<Step>, 3>& steps, Readings& readings);

/// Records the same at every clean edge from a little before the line to its end.
void measure_colour_delays(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler,
                           NoiseFloor floor, Readings& readings);

}  // namespace sdi::j182
