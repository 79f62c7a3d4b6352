#include "sdi/electrical/cable.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "sdi/api.h"

namespace sdi::electrical {
namespace {

using std::numbers::pi;

/// The mean of sqrt(w) cos(n w) for w from 0 to pi.
double root_cosine_term(std::size_t order) {
  const auto n = static_cast<double>(order);
  if (order == 0) return 2 * std::sqrt(pi) / 3;
  if (order > 32) {
    const double end = (order % 2 == 0 ? 1 : -1) / (2 * std::sqrt(pi) * n * n);
    return (end - std::sqrt(pi / 8) / (n * std::sqrt(n))) / pi;
  }
  // With w = u² the integrand is smooth.
  constexpr int kSteps = 4096;
  const double step = std::sqrt(pi) / kSteps;
  double sum = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double u = (i + 0.5) * step;
    sum += 2 * u * u * std::cos(n * u * u);
  }
  return sum * step / pi;
}

/// The start of the minimum-phase response, by the usual recursion from its cepstrum.
std::vector<float> skin_effect_head(double nepers) {
  const auto size = static_cast<std::size_t>(std::max(96.0, 4 * nepers * nepers));
  std::vector<double> weighted_cepstrum(size);
  std::vector<double> response(size, std::exp(-nepers * root_cosine_term(0)));
  for (std::size_t n = 1; n < size; ++n) {
    weighted_cepstrum[n] = -2 * nepers * root_cosine_term(n) * static_cast<double>(n);
    double sum = 0;
    for (std::size_t k = 1; k <= n; ++k) sum += weighted_cepstrum[k] * response[n - k];
    response[n] = sum / static_cast<double>(n);
  }
  // Values too small to matter would be slow as denormal floats.
  std::ranges::replace_if(
      response, [](double value) { return std::abs(value) < 1e-15; }, 0.0);
  return {response.begin(), response.end()};
}

}  // namespace

SkinEffect::SkinEffect(double nepers)
    : head_response_(skin_effect_head(nepers)), head_(head_response_), delayed_(head_response_.size()) {
  // In continuous time the gain is exp(-k sqrt(s)). The step response is erfc(k / 2 sqrt(t)), and the impulse
  // response is the integral of exp(-x t) sin(k sqrt(x)) / pi over x. The tail takes over at the time when
  // that step has come as far as the head's.
  const double k = nepers * std::numbers::sqrt2;
  double left = 1 - std::accumulate(head_response_.begin(), head_response_.end(), 0.0);
  auto start = static_cast<double>(head_response_.size());
  for (int round = 0; round < 8 && left > 1e-4; ++round)
    start *= std::pow(std::erf(k / (2 * std::sqrt(start))) / left, 2);

  constexpr double kSpacing = 0.5;
  for (std::size_t i = 0; i < kDecays; ++i) {
    const double x = 12 / start * std::exp(-kSpacing * static_cast<double>(i));
    const double weight = kSpacing / pi * std::sin(k * std::sqrt(x)) * std::exp(-x * start);
    rates_[i] = static_cast<float>(-std::expm1(-x));
    weights_[i] = static_cast<float>(i + 1 < kDecays ? weight : left);
    left -= weight;
  }
}

void SkinEffect::filter(Samples input, std::vector<float>& output) {
  output.clear();
  head_.filter(input, output);
  delayed_.insert(delayed_.end(), input.begin(), input.end());
  std::array<float, kDecays> states = states_;
  for (std::size_t i = 0; i < input.size(); ++i) {
    const float sample = delayed_[i] + 1e-20F;  // Keeps silence from decaying into denormals.
    std::array<float, 4> sums{};
    for (std::size_t j = 0; j < kDecays; j += sums.size()) {
      for (std::size_t lane = 0; lane < sums.size(); ++lane) {
        states[j + lane] += rates_[j + lane] * (sample - states[j + lane]);
        sums[lane] += weights_[j + lane] * states[j + lane];
      }
    }
    output[i] += (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }
  states_ = states;
  delayed_.erase(delayed_.begin(), delayed_.begin() + std::ssize(input));
}

Cable::Cable(const CableSettings& settings) : settings_(settings), random_(settings.seed) {
  if (settings.interference > 0 && settings.interference_frequency >= settings.sample_rate / 2) {
    throw Error(fmt::format(
        "Interference at {:.6g} MHz needs more than twice that sample rate, and it is {:.6g} MHz.",
        settings.interference_frequency / 1e6, settings.sample_rate / 1e6));
  }
  if (settings.loss <= 0) return;
  constexpr double kMostNepers = 80;
  const double nepers =
      settings.loss * std::numbers::ln10 / 20 / std::sqrt(2 * pi * settings.frequency / settings.sample_rate);
  if (!(nepers <= kMostNepers)) {
    throw Error(
        fmt::format("A loss of {:.4g} dB at {:.6g} MHz spreads a pulse over too many samples at {:.6g} MHz. "
                    "Lower the sample rate, or use several cables in a row.",
                    settings.loss, settings.frequency / 1e6, settings.sample_rate / 1e6));
  }
  skin_effect_.emplace(nepers);
}

Samples Cable::carry(Samples input) {
  if (skin_effect_) {
    skin_effect_->filter(input, volts_);
  } else {
    volts_.assign(input.begin(), input.end());
  }
  if (settings_.coupling_time > 0) {
    const double rate = -std::expm1(-1 / (settings_.coupling_time * settings_.sample_rate));
    double held = capacitor_;
    for (float& volts : volts_) {
      const double across = volts - held;
      held += rate * across + 1e-30;
      volts = static_cast<float>(across * (1 - rate / 2));
    }
    capacitor_ = held;
  }
  if (settings_.interference > 0) {
    const double turn = 2 * pi * settings_.interference_frequency / settings_.sample_rate;
    const std::complex<double> step = std::polar(1.0, turn);
    std::complex<double> phasor = std::polar(settings_.interference / 2, turn * samples_);
    for (float& volts : volts_) {
      volts += static_cast<float>(phasor.imag());
      phasor *= step;
    }
  }
  if (settings_.noise > 0) {
    for (float& volts : volts_) volts += static_cast<float>(settings_.noise) * normal_(random_);
  }
  for (float& volts : volts_) volts += static_cast<float>(settings_.dc);
  samples_ += static_cast<double>(input.size());
  return volts_;
}

}  // namespace sdi::electrical
