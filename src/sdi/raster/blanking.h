#pragma once

#include <array>
#include <vector>

#include "sdi/raster/line.h"

namespace sdi {

/// The words that fill whatever carries neither picture nor data (BT.656 Part 1 §2.6).
class Blanking {
 public:
  explicit Blanking(const Format& format);

  /// A whole line of blanking words, without timing references.
  ConstWords line(int link) const { return lines_[link]; }

  void fill_hanc(const Line& line, int link) const;
  void fill_active(const Line& line, int link) const;

 private:
  std::array<std::vector<Word>, kMaxLinks> lines_;
};

}  // namespace sdi
