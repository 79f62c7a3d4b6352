#include "sdi/j182/search.h"

#include <numeric>

#include "sdi/j182/statistics.h"

namespace sdi::j182 {
namespace {

/// Averaging over this long quietens noise, and leaves the shortest pulse three points wide. The second is
/// for 1080p50 and 60, whose pulses are half as long.
constexpr std::array kPointSeconds{0.15e-6, 0.07e-6};
/// Longer than any line, so that each such stretch holds a sync tip.
constexpr double kTipSeconds = 68e-6;
constexpr double kLongestPulseSeconds = 14e-6;
/// Heights above the tip. One of them is clear of noise and of blanking at any gain from 0.5 to 2.
constexpr std::array kSliceVolts{0.13F, 0.06F, 0.28F};
constexpr std::size_t kTrustedRun = 12;
constexpr std::size_t kShortestRun = 3;

/// Means of `size` samples, as heights above the lowest one nearby. That takes out offset and hum.
std::vector<float> heights_above_tip(std::span<const float> samples, std::size_t size, std::size_t stretch) {
  std::vector<float> points(samples.size() / size);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::span<const float> part = samples.subspan(i * size, size);
    points[i] = std::accumulate(part.begin(), part.end(), 0.0F) / static_cast<float>(size);
  }
  for (std::span<float> rest(points); !rest.empty();) {
    const std::span<float> part = rest.first(rest.size() < 2 * stretch ? rest.size() : stretch);
    const float tip = std::ranges::min(part);
    for (float& point : part) point -= tip;
    rest = rest.subspan(part.size());
  }
  return points;
}

std::vector<Interval> slice(const std::vector<float>& points, float level, Interval widths) {
  std::vector<Interval> pulses;
  std::optional<double> start;
  for (std::size_t i = 1; i < points.size(); ++i) {
    if ((points[i] < level) == (points[i - 1] < level)) continue;
    const double time = static_cast<double>(i) - (points[i] - level) / (points[i] - points[i - 1]);
    if (points[i] < level) {
      start = time;
    } else if (start && time - *start > widths.start && time - *start < widths.end) {
      pulses.push_back({*start, time});
    }
  }
  return pulses;
}

/// The train, in points, and how many points its regular intervals cover.
std::pair<PulseTrain, double> regular_part(const std::vector<Interval>& pulses) {
  if (pulses.size() < kShortestRun) return {};
  std::vector<double> gaps;
  for (std::size_t i = 1; i < pulses.size(); ++i) gaps.push_back(pulses[i].start - pulses[i - 1].start);
  const double usual = quantile(gaps, 0.6);

  PulseTrain train;
  std::vector<Interval> run{pulses[0]};
  double covered = 0;
  for (std::size_t i = 0; i <= gaps.size(); ++i) {
    if (i < gaps.size() && std::abs(gaps[i] - usual) < 1) {
      covered += gaps[i];
    } else {
      if (train.pulses.size() < std::min(run.size(), kTrustedRun)) train.pulses = run;
      run.clear();
    }
    if (i < gaps.size()) run.push_back(pulses[i + 1]);
  }
  if (train.pulses.size() < kShortestRun) return {};
  std::vector<double> widths;
  widths.reserve(train.pulses.size());
  for (const Interval& pulse : train.pulses) widths.push_back(pulse.end - pulse.start);
  train.width = median(widths);
  train.period = (train.pulses.back().start - train.pulses[0].start) / static_cast<double>(widths.size() - 1);
  return {train, covered};
}

/// Searches means of `size` samples each. A train that is the sync of a system is preferred to any other.
std::optional<PulseTrain> find_pulses_at(const WaveWindow& capture, int channel, std::int64_t from,
                                         std::int64_t to, double size) {
  const double point_rate = capture.format().rate / size;
  const std::vector<float> points =
      heights_above_tip(capture.samples(channel, from, to - from), static_cast<std::size_t>(size),
                        static_cast<std::size_t>(kTipSeconds * point_rate) + 1);
  std::optional<PulseTrain> best;
  double to_beat = 0.25 * static_cast<double>(points.size());
  for (const float level : kSliceVolts) {
    auto [train, covered] = regular_part(slice(points, level, {1.6, kLongestPulseSeconds * point_rate}));
    if (covered <= to_beat) continue;
    train.period *= size;
    train.width *= size;
    const double origin = static_cast<double>(from) + (size - 1) / 2;
    for (Interval& pulse : train.pulses) pulse = {origin + pulse.start * size, origin + pulse.end * size};
    const bool is_known = system_of(train, capture.format().rate) != nullptr;
    if (is_known || !best) best = std::move(train);
    if (is_known) to_beat = 1.2 * covered;
  }
  return best;
}

}  // namespace

std::optional<PulseTrain> find_pulses(const WaveWindow& capture, int channel, std::int64_t from,
                                      std::int64_t to) {
  const int rate = capture.format().rate;
  std::optional<PulseTrain> first;
  for (const double seconds : kPointSeconds) {
    std::optional<PulseTrain> train =
        find_pulses_at(capture, channel, from, to, std::max(1.0, std::floor(rate * seconds)));
    if (train && system_of(*train, rate) != nullptr) return train;
    if (!first) first = std::move(train);
    if (rate * seconds < 2) break;
  }
  return first;
}

const System* system_by_rate(double line_rate) {
  const auto error = [&](const System& system) {
    return system.is_single_field() ? 1 : std::abs(line_rate / system.line_rate() - 1);
  };
  const System& nearest = *std::ranges::min_element(systems(), {}, error);
  return error(nearest) < 0.004 ? &nearest : nullptr;
}

const System* system_of(const PulseTrain& train, double sample_rate) {
  const System* const system = system_by_rate(sample_rate / train.period);
  if (system == nullptr) return nullptr;
  const double width = train.width / train.period * system->samples / sync_width_of(*system);
  // A slice near the tip makes the short pulses of HD seem shorter still.
  return std::abs(width - 1) < (system->is_hd() ? 0.5 : 0.3) ? system : nullptr;
}

bool is_fast_enough(int sample_rate, const System& system) { return sample_rate >= 0.498 * system.clock(); }

}  // namespace sdi::j182
