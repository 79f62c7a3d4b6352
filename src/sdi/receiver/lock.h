#pragma once

#include "sdi/receiver/identify.h"

namespace sdi {

/// All that is needed to make frames from the lines that a Search found.
struct Lock {
  Framing framing;
  Format measured;  ///< Any format with the signal's raster.
  Raster sent;      ///< That raster, but with V where the source has it.
  Evidence evidence;
  bool has_swapped_lanes = false;
  bool has_early_v = false;
  bool trusts_line_numbers = false;
  int first_line = 1;     ///< The number of the first line found.
  Certainties certainty;  ///< Of the packing, the raster and the first line.
  /// What every frame is flagged with, if the lines do not show how high the picture is.
  std::optional<Fault> doubt;
};

/// Reads a table of conditions and outcomes from the top: the first row that holds decides.
template <class Outcome>
Outcome decide(std::initializer_list<std::pair<bool, Outcome>> rows, Outcome otherwise) {
  for (const auto& [holds, outcome] : rows) {
    if (holds) return outcome;
  }
  return otherwise;
}

}  // namespace sdi
