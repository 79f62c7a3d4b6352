#include "sdi/j182/measure/trace.h"

#include <numeric>

namespace sdi::j182 {

Trace::Trace(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler, int channel,
             Interval time)
    : start_(time.start), points_(static_cast<std::size_t>((time.end - time.start) * kPointsPerClock) + 1) {
  capture.read(resampler, channel, line.at(time.start), line.step / kPointsPerClock, points_);
  const auto blanking = static_cast<float>(line.blanking.at(channel));
  for (float& point : points_) point -= blanking;
}

std::ptrdiff_t Trace::index(double time) const {
  const double last = static_cast<double>(points_.size()) - 0.5;
  return static_cast<std::ptrdiff_t>(std::clamp((time - start_) * kPointsPerClock + 0.5, 0.0, last));
}

std::span<const float> Trace::part(double from, double to) const {
  return {points_.begin() + index(std::min(from, to)), points_.begin() + index(std::max(from, to)) + 1};
}

double Trace::mean(double from, double to) const {
  const std::span<const float> points = part(from, to);
  return std::accumulate(points.begin(), points.end(), 0.0) / static_cast<double>(points.size());
}

double Trace::ripple(double from, double to) const {
  const double centre = mean(from, to);
  const std::span<const float> points = part(from, to);
  double sum = 0;
  for (const float point : points) sum += (point - centre) * (point - centre);
  return std::sqrt(sum / static_cast<double>(points.size()));
}

std::optional<double> Trace::crossing(double level, double from, double to) const {
  const std::ptrdiff_t last = index(to);
  const std::ptrdiff_t way = to > from ? 1 : -1;
  for (std::ptrdiff_t i = index(from); i != last; i += way) {
    const double here = points_[i] - level;
    const double next = points_[i + way] - level;
    if ((here < 0) == (next < 0)) continue;
    return start_ +
           (static_cast<double>(i) + static_cast<double>(way) * here / (here - next)) / kPointsPerClock;
  }
  return std::nullopt;
}

std::optional<Step> Trace::step(double first_level, double second_level, double from, double to) const {
  constexpr double kLongestHalfRise = 12;
  const auto level = [&](double part) { return first_level + part * (second_level - first_level); };
  const std::optional<double> middle = crossing(level(0.5), from, to);
  if (!middle) return std::nullopt;
  const double onwards = to > from ? kLongestHalfRise : -kLongestHalfRise;
  const double foot = crossing(level(0.1), *middle, *middle - onwards).value_or(*middle - onwards);
  const double head = crossing(level(0.9), *middle, *middle + onwards).value_or(*middle + onwards);
  return Step{*middle, std::abs(head - foot)};
}

}  // namespace sdi::j182
