#pragma once

#include <array>
#include <vector>

#include "sdi/raster/line.h"

namespace sdi {

/// A key that hides nothing.
inline constexpr Word kWhiteKey = 0x3AC;

/// What stands for a key that is absent (BT.799 Part 1 §2.7, BT.1120 Part 2 Appendix 1 §1.4).
constexpr Word absent_key(Family family) { return family == Family::bt656 ? kWhiteKey : kBlankLuma; }

/// The words that repeat through the blanking of one link: one for each word of a sample. `link` is 0 for
/// link A or the only link.
std::vector<Word> blanking_pattern(const Format& format, int link);

/// The words that fill whatever carries neither picture nor data (BT.656 Part 1 §2.6).
class Blanking {
 public:
  explicit Blanking(const Format& format);

  /// A whole line of blanking words, without timing references.
  ConstWords line(int link) const { return lines_[link]; }

  /// The same on all links.
  ConstLine all_links() const;

  void fill_hanc(const Line& line, int link) const;
  void fill_active(const Line& line, int link) const;

 private:
  LineLayout layout_;
  int links_;
  std::array<std::vector<Word>, kMaxLinks> lines_;
};

}  // namespace sdi
