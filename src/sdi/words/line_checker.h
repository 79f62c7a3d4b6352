#pragma once

#include "sdi/raster/fault.h"
#include "sdi/raster/timing.h"
#include "sdi/words/line_crc.h"

namespace sdi {

/// Checks the timing references, line numbers and CRCs of consecutive lines.
class LineChecker {
 public:
  /// `format.packing` is the packing that the words came in: the 8-bit one cuts the CRCs short.
  explicit LineChecker(const Format& format);

  void check(const ConstLine& line, Faults& faults);

  /// Checks a line and puts its timing references and line number right. A CRC that was wrong stays wrong.
  void check_and_repair(const Line& line, Faults& faults);

  /// Writes the CRC of a line that the caller made up, in place of checking it.
  void adopt(const Line& line);

  /// The next line's CRC covers words that were not received as they were sent, so it cannot be checked.
  void forget_previous_line() { knows_previous_line_ = false; }

 private:
  void check_marks(const ConstLine& line, int link, Faults& faults) const;
  void check_timing(const ConstLine& line, int link, bool is_eav, Faults& faults) const;
  /// False if it reports an error.
  bool check_crc(const ConstLine& line, int link, Faults& faults) const;
  void cover(const ConstLine& line);

  Raster raster_;
  bool has_whole_crcs_;
  bool has_previous_line_ = false;
  bool knows_previous_line_ = false;
  std::array<LineCrc, kMaxLinks> crcs_;
};

}  // namespace sdi
