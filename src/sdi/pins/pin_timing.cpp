#include "sdi/pins/pin_timing.h"

#include <cmath>

#include "sdi/report/line_fit.h"

namespace sdi::pins {

std::optional<double> clock_behind_alias(const PinTiming& timing) {
  if (timing.period <= 0 || timing.sample_interval <= 0 || timing.sample_interval >= timing.period)
    return std::nullopt;
  for (const double clock : {13.5e6, 27e6, 74.25e6, 148.5e6}) {
    const double alias = std::abs(std::remainder(clock, 1 / timing.sample_interval));
    if (std::abs(alias - 1 / timing.period) > clock / 200) continue;
    return 2 * clock * timing.sample_interval > 1.01 ? std::optional(clock) : std::nullopt;
  }
  return std::nullopt;
}

void PinTimingMeter::clock_edge(double time, bool is_rising) {
  if (rough_period_ == 0) return;
  if (!is_rising && last_rise_) timing_.clock_width.add(time - *last_rise_);
  if (is_rising || timing_.is_half_rate) {
    if (!changes_.empty() && last_rise_) {
      for (const double change : {changes_.low, changes_.high}) {
        const bool is_late = timing_.is_half_rate && change - *last_edge_ < time - change;
        timing_.data_delay.add((is_late ? *last_edge_ : time) - change);
      }
    }
    changes_ = {};
  }
  last_edge_ = time;
  if (!is_rising) return;

  constexpr double kField = 1.0 / 60;
  constexpr std::size_t kMostEdges = 2'500'000;
  if (time - field_start_ > kField || lateness_.size() == kMostEdges) close_field();
  if (lateness_.empty()) field_start_ = time;
  lateness_.push_back(
      static_cast<float>(time - field_start_ - rough_period_ * static_cast<double>(lateness_.size())));
  last_rise_ = time;
}

void PinTimingMeter::data_change(double time) { changes_.add(time); }

void PinTimingMeter::close_field() {
  constexpr std::size_t kFewestEdges = 64;
  if (lateness_.size() >= kFewestEdges) {
    const LineFit mean(lateness_);
    if (timing_.clock_jitter.empty()) timing_.period = rough_period_ + mean.slope;
    for (std::size_t i = 0; i < lateness_.size(); ++i) timing_.clock_jitter.add(lateness_[i] - mean.at(i));
  }
  lateness_.clear();
}

}  // namespace sdi::pins
