#pragma once

#include <algorithm>
#include <limits>

namespace sdi {

/// The least and the greatest of some values.
struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  bool empty() const { return low > high; }
  double width() const { return high - low; }
};

}  // namespace sdi
