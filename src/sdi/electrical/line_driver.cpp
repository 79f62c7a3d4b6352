#include "sdi/electrical/line_driver.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "sdi/api.h"
#include "sdi/electrical/signal_limits.h"

namespace sdi::electrical {
namespace {

constexpr double kMostDeviations = 6;

/// A Gaussian step, with a bump after it that peaks at 1 + `overshoot`.
std::vector<float> edge_shape(double overshoot) {
  constexpr double kStepsPerSigma = 128;
  constexpr double kLead = 4.5;
  std::vector<float> shape(static_cast<std::size_t>((kLead + (overshoot > 0 ? 7 : kLead)) * kStepsPerSigma));
  double bump = overshoot;
  for (int round = 0; round < (overshoot > 0 ? 4 : 1); ++round) {
    for (std::size_t i = 0; i < shape.size(); ++i) {
      const double time = static_cast<double>(i) / kStepsPerSigma - kLead;
      shape[i] = static_cast<float>(std::erfc(-time / std::numbers::sqrt2) / 2 +
                                    bump * std::exp(-(time - 3) * (time - 3)));
    }
    bump += 1 + overshoot - std::ranges::max(shape);
  }
  return shape;
}

double place_of_level(const std::vector<float>& shape, float level) {
  const auto above = std::ranges::find_if(shape, [&](float value) { return value > level; });
  return static_cast<double>(above - shape.begin()) - (above[0] - level) / (above[0] - above[-1]);
}

}  // namespace

LineDriver::LineDriver(const DriverSettings& settings)
    : settings_(settings),
      bit_length_(settings.sample_rate / settings.bit_rate),
      shape_(edge_shape(settings.overshoot / 100)),
      shape_middle_(place_of_level(shape_, 0.5F)),
      random_(settings.seed) {
  constexpr double kMostSamplesPerBit = 1000;
  if (std::isnan(bit_length_) || bit_length_ < kFewestSamplesPerBit - 1e-9 ||
      bit_length_ > kMostSamplesPerBit) {
    throw Error(fmt::format(
        "A sample rate of {:.6g} MHz gives {:.3g} samples a bit at {:.6g} Mb/s. It must give from 3 to 1000: "
        "set sample-rate to {:.0f} or more.",
        settings.sample_rate / 1e6, bit_length_, settings.bit_rate / 1e6,
        std::ceil(kFewestSamplesPerBit * settings.bit_rate)));
  }
  const double places = place_of_level(shape_, 0.8F) - place_of_level(shape_, 0.2F);
  const auto pace = [&](double seconds) {
    return places / (seconds > 0 ? std::max(seconds * settings.sample_rate, 1e-3) : 0.3 * bit_length_);
  };
  if (std::max(settings.rise_time, settings.fall_time) * settings.bit_rate > 100)
    throw Error("An edge cannot last more than 100 bits. Rise and fall times are in seconds, such as 1e-9.");
  rise_pace_ = pace(settings.rise_time);
  fall_pace_ = pace(settings.fall_time);
  reach_ = static_cast<double>(shape_.size()) / std::min(rise_pace_, fall_pace_) +
           bit_length_ * (settings.jitter / 2 + kMostDeviations * settings.random_jitter) + 2;
}

Samples LineDriver::drive(ConstBytes bits) {
  const double end = static_cast<double>(bits_ + 8 * std::ssize(bits)) * bit_length_;
  steps_.resize(static_cast<std::size_t>(end + reach_) + 1 - first_sample_);
  slopes_.resize(steps_.size());
  if (bits_ == 0 && !bits.empty()) {
    last_bit_ = (bits[0] & 1) != 0;
    level_ = last_bit_ ? 1 : 0;
  }
  const double turn = 2 * std::numbers::pi * settings_.jitter_frequency / settings_.bit_rate;
  for (const unsigned byte : bits) {
    for (unsigned edges = (byte ^ (byte << 1 | unsigned{last_bit_})) & 0xFF; edges != 0; edges &= edges - 1) {
      const int bit = std::countr_zero(edges);
      auto place = static_cast<double>(bits_ + bit);
      if (settings_.jitter > 0) place += settings_.jitter / 2 * std::sin(turn * place);
      if (settings_.random_jitter > 0)
        place += settings_.random_jitter * std::clamp(normal_(random_), -kMostDeviations, kMostDeviations);
      add_edge(place * bit_length_ - static_cast<double>(first_sample_), ((byte >> bit) & 1) != 0);
    }
    last_bit_ = byte >= 0x80;
    bits_ += 8;
  }
  return take_samples(end - reach_);
}

Samples LineDriver::finish() {
  return take_samples(std::ceil(static_cast<double>(bits_) * bit_length_ - 1e-6));
}

void LineDriver::add_edge(double time, bool is_rising) {
  const double pace = is_rising ? rise_pace_ : fall_pace_;
  const float sign = is_rising ? 1 : -1;
  auto sample = static_cast<std::ptrdiff_t>(std::max(time - shape_middle_ / pace + 1, 0.0));
  const auto last = static_cast<double>(shape_.size() - 1);
  for (double place = shape_middle_ + (static_cast<double>(sample) - time) * pace; place < last;
       place += pace) {
    const auto whole = static_cast<std::ptrdiff_t>(place);
    const auto fraction = static_cast<float>(place - static_cast<double>(whole));
    slopes_[sample++] += sign * (shape_[whole] + fraction * (shape_[whole + 1] - shape_[whole]));
  }
  steps_[sample] += sign;
}

Samples LineDriver::take_samples(double end) {
  const std::int64_t count = std::max<std::int64_t>(static_cast<std::int64_t>(end) - first_sample_, 0);
  const auto amplitude = static_cast<float>(settings_.amplitude);
  const auto low = static_cast<float>(settings_.offset - settings_.amplitude / 2);
  volts_.resize(count);
  float level = level_;
  for (std::int64_t i = 0; i < count; ++i) {
    level += steps_[i];
    volts_[i] = low + amplitude * (level + slopes_[i]);
  }
  level_ = level;
  steps_.erase(steps_.begin(), steps_.begin() + count);
  slopes_.erase(slopes_.begin(), slopes_.begin() + count);
  first_sample_ += count;
  return volts_;
}

}  // namespace sdi::electrical
