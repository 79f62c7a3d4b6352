#include "sdi/electrical/jitter_meter.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sdi/electrical/signal_limits.h"

namespace sdi::electrical {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kSettlingTimeConstants = 7;

}  // namespace

JitterMeter::JitterMeter(double bit_rate, double alignment_corner)
    : bit_rate_(bit_rate), alignment_bits_(bit_rate / (kTurn * alignment_corner)) {}

void JitterMeter::add_edge(std::int64_t bit, double time) {
  const double bits = static_cast<double>(bit) - bit_;
  bit_ = static_cast<double>(bit);
  error_ = time - bit_;
  const double before = smoothed_;
  smoothed_ += (error_ - smoothed_) * (1 - std::exp(-kTurn * kJitterBandwidth * bits));
  const double part = bits / (alignment_bits_ + bits / 2);
  wander_ += ((before + smoothed_) / 2 - wander_) * std::min(part, 1.0);
  bias_ += lateness() * std::min(std::max(part / 4, 4 * bits / (bit_ + 1)), 1.0);
  if (bit_ > kSettlingTimeConstants * alignment_bits_) {
    alignment_.add(smoothed_ - wander_);
    ++edges_;
    sum_ += error_ - wander_;
    squares_ += (error_ - wander_) * (error_ - wander_);
  }
  add_to_stretch(bit_);
}

void JitterMeter::add_to_stretch(double bit) {
  if (bit >= stretch_end_) {
    if (!stretches_.empty() && bit - stretches_.front().bit > 4 * bit_rate_ / kTimingJitterCorner) {
      earlier_timing_jitter_ = timing_jitter();
      stretches_.erase(stretches_.begin(), stretches_.begin() + std::ssize(stretches_) / 2);
    }
    // Stretches lengthen as the drift becomes known, so that it adds next to nothing within one.
    const double length = std::max(std::min(bit / 256, bit_rate_ / kTimingJitterCorner / 1000), 1.0);
    stretch_drift_ = bit > 256 ? smoothed_ / bit : 0;
    stretch_end_ = bit + length;
    stretches_.push_back({bit + length / 2, {}});
  }
  stretches_.back().errors.add(smoothed_ + stretch_drift_ * (stretches_.back().bit - bit));
}

double JitterMeter::drift() const {
  const auto spread = [this](double slope) {
    Extent all;
    for (const Stretch& stretch : stretches_) {
      all.add(stretch.errors.low - slope * stretch.bit);
      all.add(stretch.errors.high - slope * stretch.bit);
    }
    return all.width();
  };
  // The spread is convex in the slope.
  Extent slopes{-0.02, 0.02};
  for (int round = 0; round < 70; ++round) {
    const double third = slopes.width() / 3;
    if (spread(slopes.low + third) < spread(slopes.high - third)) {
      slopes.high -= third;
    } else {
      slopes.low += third;
    }
  }
  return slopes.low;
}

double JitterMeter::stretch_jitter() const {
  if (stretches_.empty()) return 0;
  const double slope = drift();
  Extent middles;
  for (const Stretch& stretch : stretches_)
    middles.add((stretch.errors.low + stretch.errors.high) / 2 - slope * stretch.bit);
  double wander = (middles.low + middles.high) / 2;
  double bit = stretches_.front().bit;
  Extent filtered;
  for (const Stretch& stretch : stretches_) {
    const double low = stretch.errors.low - slope * stretch.bit - wander;
    const double high = low + stretch.errors.width();
    filtered.add(low);
    filtered.add(high);
    wander += (low + high) / 2 * -std::expm1(-kTurn * kTimingJitterCorner * (stretch.bit - bit) / bit_rate_);
    bit = stretch.bit;
  }
  return filtered.width();
}

double JitterMeter::bit_length() const { return stretches_.size() < 2 ? 1 : 1 + drift(); }

double JitterMeter::alignment_seconds_needed() const {
  return (kSettlingTimeConstants + kTurn) * alignment_bits_ / bit_rate_;
}

std::optional<double> JitterMeter::alignment_jitter() const {
  if (bit_ < alignment_seconds_needed() * bit_rate_) return std::nullopt;
  return alignment_.width();
}

std::optional<double> JitterMeter::rms_jitter() const {
  if (!alignment_jitter()) return std::nullopt;
  return std::sqrt(std::max(squares_ / edges_ - (sum_ / edges_) * (sum_ / edges_), 0.0));
}

double JitterMeter::timing_jitter() const { return std::max(earlier_timing_jitter_, stretch_jitter()); }

bool JitterMeter::has_timing_period() const { return bit_ >= 0.999 * bit_rate_ / kTimingJitterCorner; }

}  // namespace sdi::electrical
