#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace sdi::j182 {

/// The value that `fraction` of the others lie below. There must be at least one.
inline double quantile(std::vector<double> values, double fraction) {
  const auto place = values.begin() + std::lround(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

inline double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

inline std::vector<double> distances_from_median(std::vector<double> values) {
  const double centre = median(values);
  for (double& value : values) value = std::abs(value - centre);
  return values;
}

/// The standard deviation, estimated in a way that a few wild values do not change. Of normal noise, half
/// lies within 1/1.4826 deviations, and a quarter within 1/3.138.
inline double scatter(std::vector<double> values) {
  return 1.4826 * median(distances_from_median(std::move(values)));
}

/// The same where up to half of the values may belong to a second kind, which scatter() would take for noise.
inline double scatter_of_one_kind(std::vector<double> values) {
  values = distances_from_median(std::move(values));
  return std::min(1.4826 * median(values), 2 * 3.138 * quantile(values, 0.25));
}

/// The median of the last five values, which keeps a damaged line out of what is learnt from many.
class RecentMedian {
 public:
  explicit RecentMedian(double start = 0) { values_.fill(start); }

  double add(double value) {
    values_[next_++ % values_.size()] = value;
    std::array sorted = values_;
    std::ranges::sort(sorted);
    return sorted[2];
  }

 private:
  std::array<double, 5> values_{};
  std::size_t next_ = 0;
};

}  // namespace sdi::j182
