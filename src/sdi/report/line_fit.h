#pragma once

#include <cstddef>

namespace sdi {

/// The least-squares line through values at 0, 1, 2 and so on.
struct LineFit {
  double start = 0;
  double slope = 0;

  template <class Values>
  explicit LineFit(const Values& values) {
    const auto count = static_cast<double>(values.size());
    const double middle = (count - 1) / 2;
    double sum = 0;
    double moment = 0;
    double place = -middle;
    for (const double value : values) {
      sum += value;
      moment += value * place++;
    }
    if (count > 1) slope = 12 * moment / (count * (count * count - 1));
    if (count > 0) start = sum / count - slope * middle;
  }

  double at(std::size_t place) const { return start + slope * static_cast<double>(place); }
};

}  // namespace sdi
