#pragma once

#include <array>
#include <string>
#include <vector>

#include "sdi/raster/format.h"
#include "sdi/raster/word.h"

namespace sdi::pins {

/// Words to a value change dump of the parallel bus, at the nominal timing of BT.656 Part 2 §3 and BT.1120
/// Tables 4 and 17.
class VcdWriter {
 public:
  /// With `separate_pins` each pin is a variable, for readers that know no vectors.
  VcdWriter(const Format& format, bool separate_pins);

  /// Goes on in time at the clock of `format`. Throws Error if that has other pins.
  void change_format(const Format& format);

  /// Appends the text for `words`, which are whole clocks, after the header if they are the first.
  void write(ConstWords words, std::string& text);
  /// Appends the end of the last clock.
  void finish(std::string& text) const;

 private:
  void write_header(std::string& text) const;
  void write_time(double clocks, std::string& text) const;
  void write_lane(int lane, Word word, std::string& text);

  int lanes_;
  bool separate_pins_;
  bool is_half_rate_ = false;
  double word_picoseconds_ = 0;
  double start_picoseconds_ = 0;  ///< Of the present format.
  std::int64_t clocks_ = 0;       ///< Since then.
  bool has_started_ = false;
  std::array<Word, 3> held_{};
};

}  // namespace sdi::pins
