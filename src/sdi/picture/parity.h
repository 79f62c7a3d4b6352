#pragma once

#include "sdi/raster/fault.h"
#include "sdi/raster/line.h"

namespace sdi {

/// Checks the words of link B that hold the low bits of 12-bit samples (BT.1120 Tables 31 to 33).
class ParityChecker {
 public:
  explicit ParityChecker(const Format& format);

  /// Reports the first wrong word of a line with V = 0. Does nothing in a format that has no such words.
  void check(const ConstLine& line, Faults& faults) const;

 private:
  Raster raster_;
  bool has_low_bits_;
};

}  // namespace sdi
