#pragma once

#include <array>
#include <optional>

#include "sdi/api.h"

namespace sdi::j182 {

enum class Aspect { four_by_three, letterbox, sixteen_by_nine };

/// What the three identification lines of a D connector say (J.182 Table IV.5).
struct Identification {
  int active_lines = 480;  ///< 480, 720 or 1080.
  bool is_progressive = false;
  Aspect aspect = Aspect::four_by_three;

  bool operator==(const Identification&) const = default;
};

/// The nominal volts on lines 1, 2 and 3.
SDI_API std::array<double, 3> voltages_of(const Identification& identification);

/// Decodes measured volts by Table IV.6. Absent if any lies outside the tolerances or has no meaning.
SDI_API std::optional<Identification> identify(const std::array<double, 3>& volts);

/// The same for line 3 alone.
SDI_API std::optional<Aspect> identify_aspect(double volts);

}  // namespace sdi::j182
