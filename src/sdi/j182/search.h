#pragma once

#include <optional>

#include "sdi/j182/timing.h"
#include "sdi/j182/wave_window.h"

namespace sdi::j182 {

/// Negative pulses at even intervals, found without knowing the system, the gain or the offset.
/// Everything is in samples, and good to about 0.1 µs.
struct PulseTrain {
  double period = 0;
  double width = 0;
  /// Of an unbroken run, early in the part that was searched.
  std::vector<Interval> pulses;
};

std::optional<PulseTrain> find_pulses(const WaveWindow& capture, int channel, std::int64_t from,
                                      std::int64_t to);

/// The system with the nearest line rate, if that is within 0.4%. The 50 and 60 Hz ones come within 0.7%.
const System* system_by_rate(double line_rate);
/// The same, if the width of the pulses suits it too.
const System* system_of(const PulseTrain& train, double sample_rate);

/// Whether the rate is at least half of the pixel clock, give or take the error of a clock.
bool is_fast_enough(int sample_rate, const System& system);

}  // namespace sdi::j182
