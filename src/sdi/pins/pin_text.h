#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "sdi/pins/pin_names.h"

namespace sdi::pins {

struct TimeBase {
  bool is_known = false;
  double resolution = 0;          ///< In seconds; 0 if only the times themselves can tell.
  bool has_every_sample = false;  ///< Otherwise a sample in which nothing changes may have no step.
  bool is_on_chip = false;        ///< The samples are taken by a clock of the design's own.
};

/// Takes what a capture of pins holds.
class PinListener {
 public:
  virtual ~PinListener() = default;

  virtual void define(std::vector<Net> nets) = 0;
  virtual bool wants(std::size_t net) const = 0;
  virtual void change(std::size_t net, std::uint64_t levels, std::uint64_t unknown) = 0;
  /// The changes so far hold from `time` on. It is in seconds if the time base is known.
  virtual void step(double time) = 0;

  TimeBase time_base;
  std::uint64_t unreadable_lines = 0;
};

/// Reads one kind of text, a line at a time.
class PinParser {
 public:
  virtual ~PinParser() = default;
  virtual void read_line(std::string_view line) = 0;
  /// Throws Error if the text never came to its values.
  virtual void finish() = 0;
};

std::unique_ptr<PinParser> make_vcd_parser(PinListener& listener);
/// `sample_rate` is 0 if the user gave none.
std::unique_ptr<PinParser> make_csv_parser(PinListener& listener, double sample_rate);

bool starts_vcd(std::string_view line);
bool starts_csv(std::string_view line);

}  // namespace sdi::pins
