#include "sdi/electrical/edge_meter.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace sdi::electrical {
namespace {

/// An edge has settled this many bits from its middle.
constexpr double kSettlingBits = 1.25;
/// The levels are known after this many.
constexpr std::int64_t kSettlingEdges = 512;

/// The inverse of the normal distribution. It makes a Gaussian edge straight, so that interpolation holds
/// with only a sample or two on the edge. With more, the shape of the edge does not matter.
double straightened(double level) {
  constexpr int kSteps = 4000;
  static const std::vector<double> table = [] {
    std::vector<double> values(kSteps + 1);
    for (int i = 1; i < kSteps; ++i) {
      double& z = values[i];
      for (int round = 0; round < 12; ++round) {
        z -= (std::erfc(-z / std::numbers::sqrt2) / 2 - 1.0 * i / kSteps) * std::exp(z * z / 2) *
             std::sqrt(2 * std::numbers::pi);
      }
    }
    return values;
  }();
  const double place = std::clamp(level, 0.001, 0.999) * kSteps;
  const auto whole = static_cast<std::size_t>(place);
  return table[whole] + (place - static_cast<double>(whole)) * (table[whole + 1] - table[whole]);
}

}  // namespace

std::pair<double, double> EdgeTimes::estimate() const {
  const double time = interpolated.sum / interpolated.count;
  const double skew = std::abs(lopsidedness.sum / lopsidedness.count);
  // The long tail of a lopsided edge has not quite settled where the levels are taken.
  const double unsettled = 0.002 * time + 0.1 * skew;
  // Corners, as at the foot of an RC edge or the ends of a ramp, spoil the interpolation. With only a sample
  // or so on the edge they may not show, and it reads up to an eighth wrong.
  const double sparseness = std::pow(std::min(1 / time, 1.0), 1.5);
  const double of_corners = 0.5 * (skew * sparseness + std::abs(corners.sum / corners.count));
  double excess = 0;
  Extent unevenness;
  for (const double edges : phases) unevenness.add(excess += edges / counted.count - 1.0 / kPhases);
  const double of_count = 1 / std::sqrt(counted.count) + unevenness.width();
  if (of_count < of_corners) return {counted.sum / counted.count, of_count + unsettled};
  return {time, 0.125 * sparseness + of_corners + unsettled};
}

EdgeMeter::Levels EdgeMeter::levels_of(Samples samples) {
  std::vector<float> sorted(samples.begin(), samples.end());
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 5];
  const double high = sorted[sorted.size() * 4 / 5];
  return {(low + high) / 2, std::max(high - low, 1e-12)};
}

EdgeMeter::EdgeMeter(Samples first, double samples_per_bit, const JitterMeter& jitter)
    : bit_length_(samples_per_bit),
      levels_(levels_of(first)),
      jitter_(jitter),
      diagram_(levels_.middle, levels_.amplitude),
      envelope_(levels_.middle) {}

void EdgeMeter::measure(Samples samples) {
  if (samples_.empty() && !samples.empty()) is_high_ = samples[0] > levels_.middle;
  samples_.insert(samples_.end(), samples.begin(), samples.end());
  const auto margin = static_cast<std::size_t>(3 * bit_length_) + 4;
  while (next_sample_ + margin < samples_.size()) {
    // Hysteresis keeps noise from making several edges of one.
    const float sign = is_high_ ? -1 : 1;
    const auto threshold = static_cast<float>(sign * levels_.middle + 0.1 * levels_.amplitude);
    const auto end = samples_.end() - static_cast<std::ptrdiff_t>(margin);
    const auto found = std::find_if(samples_.begin() + static_cast<std::ptrdiff_t>(next_sample_), end,
                                    [&](float sample) { return sign * sample > threshold; });
    next_sample_ = found - samples_.begin();
    if (found != end) take_edge(next_sample_++);
  }
  constexpr double kLongestRun = 64;
  const auto kept = static_cast<std::size_t>(kLongestRun * bit_length_);
  if (next_sample_ < 2 * kept) return;
  const std::size_t used = next_sample_ - kept;
  samples_.erase(samples_.begin(), samples_.begin() + static_cast<std::ptrdiff_t>(used));
  next_sample_ = kept;
  dropped_ += static_cast<double>(used);
  clock_ -= static_cast<double>(used);
  if (last_edge_) *last_edge_ -= static_cast<double>(used);
}

double EdgeMeter::progress(std::size_t sample, bool is_rising) const {
  return 0.5 + (is_rising ? 1 : -1) * (samples_[sample] - levels_.middle) / levels_.amplitude;
}

std::optional<double> EdgeMeter::crossing(std::size_t sample, double level, bool is_rising) const {
  const auto at = [&](std::size_t i) { return progress(i, is_rising); };
  const auto reach = static_cast<std::size_t>(2 * bit_length_);
  if (sample <= reach) return std::nullopt;
  std::size_t after = sample;
  while (after < sample + reach && at(after) < level) ++after;
  while (after > sample - reach && at(after - 1) >= level) --after;
  if (at(after) < level || at(after - 1) >= level) return std::nullopt;
  const double to = straightened(at(after));
  const double step = to - straightened(at(after - 1));
  return static_cast<double>(after) - (step > 0 ? (to - straightened(level)) / step : 0);
}

void EdgeMeter::take_edge(std::size_t sample) {
  is_high_ = !is_high_;
  const std::optional<double> time = crossing(sample, 0.5, is_high_);
  if (!time) return;
  if (!last_edge_) {
    last_edge_ = clock_ = *time;
    dropped_ = -*time;
    return;
  }
  const std::int64_t bits = std::llround((*time - clock_) / bit_length_);
  if (bits < 1) return;
  clock_ += static_cast<double>(bits) * bit_length_;
  clock_ += (*time - clock_) / 4;
  bit_ += bits;
  jitter_.add_edge(bit_, (*time + dropped_) / bit_length_);

  // The first edges are drawn in full, and after them enough to show what is rare.
  constexpr std::int64_t kWarmUp = 64;
  if (++edges_ > kWarmUp && (edges_ < 1536 || edges_ % 499 == 0)) {
    const double clock = *time - jitter_.lateness() * bit_length_;
    for (int back = 0; back < std::min<std::int64_t>(bits, 8); ++back)
      diagram_.add_trace(samples_, clock - back * bit_length_, bit_length_);
  }
  if (*last_edge_ > 3 * bit_length_) {
    if (edges_ > kWarmUp && last_run_ >= 2 && bits >= 2) measure_last_edge(!is_high_);
    if (bits >= 3) measure_run(*time, bits, !is_high_);
  }
  count_pathological(bits);
  last_edge_ = time;
  last_run_ = bits;
}

void EdgeMeter::measure_run(double end, std::int64_t bits, bool is_high) {
  const auto first = static_cast<std::ptrdiff_t>(*last_edge_ + kSettlingBits * bit_length_) + 1;
  const auto last = static_cast<std::ptrdiff_t>(end - kSettlingBits * bit_length_);
  if (last < first) return;
  const double level =
      std::accumulate(&samples_[first], &samples_[last + 1], 0.0) / static_cast<double>(last + 1 - first);
  const double sign = is_high ? 1 : -1;
  // The step between neighbouring runs is the amplitude, however the pair has drooped.
  if (const std::optional<double> other = settled_[is_high ? 0 : 1]) {
    totals_.amplitude.add(sign * (level - *other));
    levels_.amplitude = std::max(*totals_.amplitude.value(), 1e-12);
  }
  settled_ = {};
  settled_[is_high ? 1 : 0] = level;
  const double middle = level - sign * levels_.amplitude / 2;
  const double weight = std::min(static_cast<double>(bits), 20.0);
  levels_.middle += (middle - levels_.middle) * weight / 64;
  envelope_ += (middle - envelope_) * weight / 256;
  const double since_last = std::min(end + dropped_ - last_settled_, 64 * bit_length_);
  totals_.middle.add(middle, since_last);
  last_settled_ = end + dropped_;
  if (edges_ > kSettlingEdges) totals_.envelope.add(envelope_);
}

void EdgeMeter::measure_last_edge(bool is_rising) {
  const auto sample = static_cast<std::size_t>(*last_edge_) + 1;
  const std::optional<double> start = crossing(sample, 0.2, is_rising);
  const std::optional<double> end = crossing(sample, 0.8, is_rising);
  if (start && end) {
    EdgeTimes& times = totals_.edge_time[is_rising];
    times.interpolated.add(*end - *start);
    times.lopsidedness.add(*end + *start - 2 * *last_edge_);
    for (const double place : {*start, *end}) {
      const auto before = static_cast<std::size_t>(place);
      const double slope =
          straightened(progress(before + 1, is_rising)) - straightened(progress(before, is_rising));
      times.corners.add(slope * (*end - *start) / (2 * straightened(0.8)) - 1);
    }
    times.counted.add(std::floor(*end) - std::floor(*start));
    ++times.phases.at(static_cast<std::size_t>(*last_edge_ * EdgeTimes::kPhases) % EdgeTimes::kPhases);
  }
  for (std::size_t i = sample;; ++i) {
    const auto step = static_cast<std::size_t>((static_cast<double>(i) - *last_edge_) / bit_length_ * 32);
    if (step >= EdgeTotals::kShapeSteps) break;
    totals_.shape[is_rising][step].add(progress(i, is_rising));
  }
}

void EdgeMeter::count_pathological(std::int64_t bits) {
  // BT.1120 Annex 1 §3.1: 19 bits at one level and 1 at the other, for most of the shortest line.
  constexpr std::int64_t kMostOfALine = 12000;
  pathological_bits_ = bits * last_run_ == 19 ? pathological_bits_ + bits : 0;
  if (pathological_bits_ == 0 && !totals_.has_pathological_line && edges_ > kSettlingEdges)
    totals_.middle_before_line = totals_.middle.value();
  totals_.has_pathological_line |= pathological_bits_ >= kMostOfALine;
}

}  // namespace sdi::electrical
