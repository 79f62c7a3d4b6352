#pragma once

#include <string>

namespace sdi::pins {

enum class ClockEdge { automatic, rising, falling, both };

/// How to read a VCD, a logic analyser's CSV or a sigrok session. Names are as the file spells them. Pins
/// that are left empty are chosen by which choice holds timing references.
struct PinOptions {
  std::string clock;  ///< "none" if each row or time step is a clock.
  /// Pins, buses and ranges such as D9..D0 or d[9:2], between commas, most significant first.
  std::string data;
  ClockEdge edge = ClockEdge::automatic;
  double sample_rate = 0;  ///< The logic analyser's, in Hz, where the file does not give it.
  std::string valid{};     ///< A pin that is high on the clocks that count.
};

}  // namespace sdi::pins
