#pragma once

#include "sdi/j182/measure/readings.h"
#include "sdi/report/measurement.h"

namespace sdi::j182 {

/// The length of a line in samples, and how far that may be out.
struct LinePeriod {
  double samples = 0;
  double uncertainty = 0;
};

/// Compares readings with the tolerances. What the capture cannot show gets no value, and a note that says
/// why.
std::vector<Measurement> judge(const Readings& readings, const System& system, Levels levels, int sample_rate,
                               LinePeriod period);

}  // namespace sdi::j182
