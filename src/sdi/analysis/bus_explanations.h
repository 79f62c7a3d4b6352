#pragma once

#include "sdi/analysis/bus_sample.h"

namespace sdi {

/// A guess at what is wrong with a bus.
struct Explanation {
  /// Among guesses that fit, the one whose standing is listed first wins.
  enum class Standing {
    evident,  ///< The words prove it, whatever their timing references score.
    common,
    last,  ///< Its repair also hides other faults, so it is the last resort.
  };

  std::string_view kind;
  std::string text;  ///< {lane} stands for "the Y lane", and {of} for " of the Y lane" or nothing.
  std::vector<RepairStep> steps;
  Word pins = 0;
  int lanes = 1;  ///< Words a clock, where that matters.
  int lane = -1;  ///< Counted from the start of the input; -1 for all.
  Standing standing = Standing::common;
  bool loses_bits = false;  ///< The steps put only the timing references right.
};

/// Every guess that is worth scoring, each once.
std::vector<Explanation> explanations_for(const BusSample& sample);

}  // namespace sdi
