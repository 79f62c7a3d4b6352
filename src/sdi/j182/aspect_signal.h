#pragma once

#include "sdi/j182/identification.h"
#include "sdi/j182/line_lock.h"

namespace sdi::j182 {

/// Whether the line is one on which ID-1 (at 525 lines) or WSS (at 625) gives the aspect ratio.
bool carries_aspect(const System& system, int line);

struct AspectWave {
  std::vector<Interval> pulses;
  double height = 0;  ///< As a part of white.
};

/// For a system that has such a line. Only the aspect ratio is set, and no copy protection.
AspectWave aspect_wave(const System& system, Aspect aspect);

/// Absent unless such a line holds the signal, with the right CRC or parity.
std::optional<Aspect> read_aspect(const SyncedLine& line, const WaveWindow& capture);

}  // namespace sdi::j182
