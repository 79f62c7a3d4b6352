#include "sdi/electrical/clock_search.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "sdi/electrical/equaliser.h"
#include "sdi/electrical/signal_limits.h"
#include "sdi/report/line_fit.h"

namespace sdi::electrical {
namespace {

constexpr double kWindowBits = 2048;
constexpr double kLeastClarity = 0.6;
constexpr double kLeastEvenness = 0.85;
constexpr double kLossStep = 3;
constexpr double kMostLoss = 39;

/// The lengths of the runs between crossings, after an equaliser.
class Runs {
 public:
  Runs(Samples samples, const Equaliser& equaliser) {
    if (samples.size() < 4 * equaliser.response.size()) return;
    FirFilter(equaliser.response).filter(samples, levelled_);
    levelled_.erase(levelled_.begin(), levelled_.begin() + std::ssize(equaliser.response));
    const LineFit hum(levelled_);
    for (std::size_t i = 0; i < levelled_.size(); ++i) levelled_[i] -= static_cast<float>(hum.at(i));
    crossings_ = crossings_of(levelled_, 0);
    for (std::size_t i = 1; i < crossings_.size(); ++i) lengths_.push_back(crossings_[i] - crossings_[i - 1]);
  }

  /// The best bit length near `guess`. Its clarity is 0 unless the runs could be scrambled data.
  ClockLock fit(double guess) const {
    constexpr std::size_t kFewestRuns = 100;
    ClockLock lock{.samples_per_bit = guess};
    if (lengths_.size() < kFewestRuns) return lock;
    // Short runs cannot be miscounted by a rough guess, and they correct it for the longer ones.
    std::array<double, 4> counts{};
    for (const double longest : {1.5, 2.5, 4.5, 1e9}) {
      double samples = 0;
      double bits = 0;
      counts = {};
      double before = 0;
      for (const double length : lengths_) {
        const double count = length / lock.samples_per_bit;
        // The lone bits of a pathological line are narrowed or widened by its DC, all alike.
        const bool follows_long_run = std::exchange(before, count) > std::max(longest, 12.0);
        if (count > longest || follows_long_run) continue;
        const auto whole = std::lrint(count);
        samples += length;
        bits += static_cast<double>(whole);
        counts[std::min<std::int64_t>(whole, 3)] += 1 / static_cast<double>(lengths_.size());
      }
      if (bits == 0) return lock;
      lock.samples_per_bit = samples / bits;
    }
    // Half of random runs are one bit long, and a quarter two.
    if (counts[1] < 0.35 || counts[2] < 0.15 || counts[3] < 0.12) return lock;
    for (const double length : lengths_) {
      const double turn = 2 * std::numbers::pi * length / lock.samples_per_bit;
      lock.clarity += turn < std::numbers::pi ? -1 : std::cos(static_cast<float>(turn));
    }
    lock.clarity /= static_cast<double>(lengths_.size());
    lock.clarity *= 1 - pathological_part(lock.samples_per_bit);
    if (lock.clarity > 0) measure_opening(lock);
    return lock;
  }

 private:
  /// The share of time in the checkfield's long runs, which bias the threshold and the choice of equaliser.
  double pathological_part(double samples_per_bit) const {
    double samples = 0;
    for (const double length : lengths_) samples += length > 17 * samples_per_bit ? length : 0;
    return samples / (crossings_.back() - crossings_.front());
  }

  void measure_opening(ClockLock& lock) const {
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (std::size_t i = 0; i < lengths_.size(); ++i) {
      for (double place = lock.samples_per_bit / 2; place < lengths_[i]; place += lock.samples_per_bit) {
        const double level = levelled_[static_cast<std::size_t>(std::round(crossings_[i] + place))];
        ++count;
        sum += std::abs(level);
        squares += level * level;
      }
    }
    lock.half_swing = sum / count;
    lock.evenness = sum * sum / (count * squares);
  }

  std::vector<float> levelled_;
  std::vector<double> crossings_;
  std::vector<double> lengths_;
};

/// Evenness weighs heavily: too much equalisation spoils the levels but can leave the crossings regular.
double merit_of(const ClockLock& lock) { return lock.clarity * std::pow(lock.evenness, 6); }

Samples last_bits(Samples samples, double samples_per_bit) {
  return samples.last(std::min(samples.size(), static_cast<std::size_t>(kWindowBits * samples_per_bit)));
}

/// Tries bit lengths from 2 to 1000 samples in half octaves, each with every cable.
ClockLock coarse_search(Samples samples) {
  struct Trial {
    double samples_per_bit;
    double loss;
    Equaliser equaliser;
  };
  static const std::vector<Trial> trials = [] {
    std::vector<Trial> all;
    for (const double length : {2.4, 3.4, 4.8}) {
      for (int step = 0; step * kLossStep <= kMostLoss; ++step)
        all.push_back({length, step * kLossStep, Equaliser(length, step * kLossStep)});
    }
    return all;
  }();

  ClockLock best;
  for (std::size_t factor = 1; factor <= 256 && merit_of(best) < 0.6; factor *= 2) {
    Decimator decimator(factor);
    const Samples window = decimator.decimate(last_bits(samples, 4 * static_cast<double>(factor)));
    for (const Trial& trial : trials) {
      if (factor > 1 && trial.samples_per_bit < kFewestSamplesPerBit) continue;
      const ClockLock lock = Runs(window, trial.equaliser).fit(trial.samples_per_bit);
      if (merit_of(lock) <= merit_of(best)) continue;
      best = lock;
      best.samples_per_bit *= static_cast<double>(factor);
      best.loss = trial.loss * std::sqrt(trial.samples_per_bit / lock.samples_per_bit);
    }
  }
  return best;
}

ClockLock fine_search(Samples samples, const ClockLock& rough) {
  const std::size_t factor = decimation_for(rough.samples_per_bit);
  const double length = rough.samples_per_bit / static_cast<double>(factor);
  const Samples recent = last_bits(samples, rough.samples_per_bit);
  Decimator decimator(factor);
  const Samples window = decimator.decimate(recent);
  ClockLock best;
  for (int step = -5; step <= 5; ++step) {
    const double loss = std::round(rough.loss) + step;
    if (loss < 0) continue;
    const ClockLock lock = Runs(window, Equaliser(length, loss)).fit(length);
    if (merit_of(lock) <= merit_of(best)) continue;
    best = lock;
    best.loss = loss;
  }
  best.raw_clarity = Runs(window, Equaliser(length, 0)).fit(length).clarity;
  best.samples_per_bit *= static_cast<double>(factor);
  best.start = samples.size() - recent.size();
  return best;
}

}  // namespace

std::vector<double> crossings_of(Samples samples, float level) {
  std::vector<double> crossings(samples.size());
  std::size_t count = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    crossings[count] = static_cast<double>(i);
    count += (samples[i] > level) != (samples[i - 1] > level) ? 1 : 0;
  }
  crossings.resize(count);
  for (double& place : crossings) {
    const auto i = static_cast<std::size_t>(place);
    place -= (samples[i] - level) / (samples[i] - samples[i - 1]);
  }
  return crossings;
}

std::optional<ClockLock> ClockSearch::push(Samples samples) {
  constexpr std::size_t kMostKept = std::size_t{1} << 22;
  if (kept_.size() > kMostKept && !candidate_) {
    kept_.erase(kept_.begin(), kept_.begin() + kMostKept / 2);
    tried_until_ -= std::min(tried_until_, kMostKept / 2);
  }
  kept_.insert(kept_.end(), samples.begin(), samples.end());
  samples_ += samples.size();
  for (const float sample : samples) range_.add(sample);
  for (;;) {
    // Attempts grow rarer, so that noise is passed quickly. They do not depend on how the input is cut.
    const std::size_t step = candidate_
                                 ? static_cast<std::size_t>(kWindowBits / 2 * candidate_->samples_per_bit)
                                 : std::min<std::size_t>(16000 + 100 * failures_ * failures_, 1'000'000);
    const std::size_t end = tried_until_ + step;
    if (end > kept_.size()) return std::nullopt;
    attempt(end);
    // A window that is partly pathological misjudges the cable, so a poor lock must beat the next few.
    if (candidate_ && (merit_of(*candidate_) > 0.9 || ++rivals_ > 5)) return candidate_;
  }
}

std::optional<ClockLock> ClockSearch::finish() {
  attempt(kept_.size());
  return candidate_;
}

void ClockSearch::attempt(std::size_t end) {
  tried_until_ = end;
  ++failures_;
  const Samples samples = Samples(kept_).first(end);
  ClockLock lock = coarse_search(samples);
  if (lock.clarity < kLeastClarity / 2) return;
  if (lock.samples_per_bit < kFewestSamplesPerBit * 0.99) {
    if (merit_of(lock) > merit_of(best_)) best_ = lock;
    return;
  }
  lock = fine_search(samples, lock);
  if (merit_of(lock) > merit_of(best_)) best_ = lock;
  if (lock.clarity < kLeastClarity || lock.evenness < kLeastEvenness) return;
  if (lock.half_swing < 1e-15 || lock.samples_per_bit < kFewestSamplesPerBit * 0.98) return;
  // The fewer the bits, the rougher the rate: wait for a good part of a window unless the input has ended.
  if (end < kept_.size() && static_cast<double>(end) < kWindowBits / 2 * lock.samples_per_bit) return;
  if (!candidate_ || merit_of(lock) > merit_of(*candidate_)) candidate_ = lock;
}

std::string ClockSearch::diagnosis() const {
  if (samples_ == 0) return "No SDI signal was found: the input is empty.";
  if (range_.width() == 0)
    return fmt::format("No clock was found: all {} samples are {:.4g} V.", samples_, range_.low);
  constexpr std::size_t kFewestEdges = 250;
  const auto middle = static_cast<float>(range_.low + range_.width() / 2);
  if (const std::size_t edges = crossings_of(kept_, middle).size();
      edges < kFewestEdges && kept_.size() == samples_) {
    return fmt::format(
        "No clock was found in {} samples from {:.4g} V to {:.4g} V. They hold only {} edges, and it takes "
        "some thousand bits.",
        samples_, range_.low, range_.high, edges);
  }
  if (best_.clarity > 0 && best_.samples_per_bit < kFewestSamplesPerBit * 0.99) {
    const double bit_rate = sample_rate_ / best_.samples_per_bit;
    return fmt::format(
        "The sample rate is too low: {:.6g} MHz gives {:.2f} samples a bit at the {:.4g} Mb/s that was "
        "found. Three are needed, which is {:.4g} MHz.",
        sample_rate_ / 1e6, best_.samples_per_bit, bit_rate / 1e6, kFewestSamplesPerBit * bit_rate / 1e6);
  }
  if (best_.clarity > 0) {
    return fmt::format(
        "The eye is closed. There is a clock near {:.4g} Mb/s, but even with {:.0f} dB of "
        "equalisation the edges scatter by {:.2f} UI rms.",
        sample_rate_ / best_.samples_per_bit / 1e6, best_.loss,
        std::sqrt(-std::log(best_.clarity)) / (2 * std::numbers::pi));
  }
  return fmt::format(
      "No clock was found in {} samples from {:.4g} V to {:.4g} V. The eye is closed, the data is not "
      "scrambled, or the format or sample rate is wrong: {:.6g} MHz is enough for up to {:.4g} Mb/s.",
      samples_, range_.low, range_.high, sample_rate_ / 1e6, sample_rate_ / kFewestSamplesPerBit / 1e6);
}

}  // namespace sdi::electrical
