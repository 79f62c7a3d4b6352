#pragma once

#include <optional>
#include <vector>

#include "sdi/links/link_frame.h"

namespace sdi {

/// Finds which frames of two links belong together, by their pictures. The links carry no frame count, but
/// most samples on link B lie between two on link A, and are near their mean.
class LinkMatcher {
 public:
  explicit LinkMatcher(const Format& pair) : pair_(pair) {}

  /// The next frame of link A, if `link` is 0, or of link B.
  void add(int link, const LinkFrame& frame);

  /// How many frames link A began before link B; negative if after. It is `guess` unless the pictures clearly
  /// say otherwise, and nothing if they cannot tell one frame from the next.
  std::optional<int> lead(int guess) const;

 private:
  using Samples = std::vector<std::int16_t>;

  bool fits_better(int lead, int other) const;

  Format pair_;
  /// Samples of link B: as each frame of link A predicts them, and as they came.
  std::array<std::vector<Samples>, kPairLinks> frames_;
};

}  // namespace sdi
