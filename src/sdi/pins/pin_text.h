#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sdi/pins/pin_names.h"
#include "sdi/text/strings.h"

namespace sdi::pins {

/// The chosen pins from some time on. Bit i is the i-th of PinChoice::pins.
struct PinState {
  double time = 0;  ///< In seconds if the text has a time base, and otherwise in any unit.
  std::uint64_t levels = 0;
  std::uint64_t unknown = 0;
};

struct TimeBase {
  bool is_known = false;
  double resolution = 0;  ///< In seconds; 0 if only the times themselves can tell.
};

class PinListener {
 public:
  virtual ~PinListener() = default;
  /// Returns the pins to follow, at most 64.
  virtual std::vector<Pin> choose(const std::vector<Net>& nets) = 0;
  virtual void take(const PinState& state) = 0;
};

/// Reads one kind of text, a line at a time.
class PinParser {
 public:
  virtual ~PinParser() = default;
  virtual void read_line(std::string_view line) = 0;
  /// Throws Error if the text never came to its values.
  virtual void finish() = 0;

  TimeBase time_base;
  std::uint64_t unreadable_lines = 0;
};

std::unique_ptr<PinParser> make_vcd_parser(PinListener& listener);
/// `sample_rate` is 0 if the user gave none.
std::unique_ptr<PinParser> make_csv_parser(PinListener& listener, double sample_rate);

bool starts_vcd(std::string_view line);
bool starts_csv(std::string_view line);

}  // namespace sdi::pins
