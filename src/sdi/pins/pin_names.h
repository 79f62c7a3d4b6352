#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sdi::pins {

/// A VCD's variable or a CSV's column.
struct Net {
  std::string scope;  ///< Such as "bench.camera", or empty.
  std::string name;
  int width = 1;
};

struct Pin {
  std::size_t net = 0;
  int bit = 0;  ///< From the least significant.

  bool operator==(const Pin&) const = default;
};

struct PinChoice {
  /// The data from the least significant bit of the last lane, then the clock if it is known.
  std::vector<Pin> pins;
  bool has_clock = false;      ///< Otherwise the clock is the busiest of `pins`.
  std::size_t data_pins = 64;  ///< Pins from this one on can only be the clock.
};

/// `clock` and `data` are as in PinOptions. Throws an Error that lists the nets if they hold no bus.
PinChoice choose_pins(const std::vector<Net>& nets, const std::string& clock, const std::string& data);

/// One, two or three lanes of 8 or 10 bits.
constexpr bool is_bus_width(std::size_t pins) {
  return pins == 8 || pins == 10 || pins == 16 || pins == 20 || pins == 24 || pins == 30;
}

/// The nets that `pins` belong to, from the last pin, for a message.
std::string names_of(const std::vector<Net>& nets, const std::vector<Pin>& pins);

}  // namespace sdi::pins
