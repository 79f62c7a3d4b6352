#include "sdi/electrical/eye_analyser.h"

#include <fmt/core.h>

#include <cmath>

#include "sdi/api.h"

namespace sdi::electrical {
namespace {

std::optional<double> scaled(std::optional<double> value, double factor) {
  return value ? std::optional(*value * factor) : value;
}

std::optional<double> overshoot_of(const EdgeTotals& totals) {
  std::optional<double> most;
  for (const auto& shape : totals.shape) {
    const double busiest = std::ranges::max(shape, {}, &Mean::count).count;
    for (const Mean& step : shape) {
      if (step.count >= std::max(busiest / 8, 8.0)) most = std::max(most.value_or(0), *step.value() - 1);
    }
  }
  return most;
}

Measurement droop_of(const EdgeTotals& totals, LimitSet limits) {
  Measurement droop = judged(limits, "droop", std::nullopt, "mV");
  // In a short capture the line would pull the mean after it, and so hide a part of its own excursion.
  const std::optional<double> middle =
      totals.middle_before_line ? totals.middle_before_line : totals.middle.value();
  if (totals.has_pathological_line && middle && !totals.envelope.empty()) {
    droop.value = 1e3 * std::max(totals.envelope.high - *middle, *middle - totals.envelope.low);
  } else {
    droop.note = "The capture has no line of the checkfield's equaliser pattern.";
  }
  return droop;
}

}  // namespace

void EyeAnalyser::analyse(Samples samples) {
  if (meter_) return meter_->measure(samples);
  take_lock(search_.push(samples));
}

void EyeAnalyser::finish() {
  if (!meter_) take_lock(search_.finish());
}

bool EyeAnalyser::uses_bt799_filter() const {
  return options_.sd_filter == SdJitterFilter::bt799 &&
         (limits_ == LimitSet::sd_coaxial || limits_ == LimitSet::sd_optical);
}

void EyeAnalyser::take_lock(const std::optional<ClockLock>& lock) {
  if (!lock) return;
  rough_bit_rate_ = options_.sample_rate / lock->samples_per_bit;
  if (lock->raw_clarity < 0.4) {
    const double frequency = cable_loss_frequency(rough_bit_rate_);
    throw Error(fmt::format(
        "The eye is closed. The signal is at {:.4g} Mb/s, behind about {:.0f} dB of cable at {:.4g} MHz. The "
        "limits hold at the driver's output, so measure there. sdireceiver can still read it.",
        rough_bit_rate_ / 1e6, lock->loss * std::sqrt(2 * frequency / rough_bit_rate_), frequency / 1e6));
  }
  limits_ = serial_limits(rough_bit_rate_, options_.medium, options_.authority);
  // ST 259 has the corner of BT.799.
  const bool has_low_corner = uses_bt799_filter() || limits_ == LimitSet::st259;
  const Samples seen = search_.kept().subspan(lock->start);
  meter_.emplace(
      seen.first(std::min(seen.size(), static_cast<std::size_t>(1024 * lock->samples_per_bit))),
      lock->samples_per_bit,
      JitterMeter(rough_bit_rate_, has_low_corner ? kBt799AlignmentJitterCorner : kAlignmentJitterCorner));
  meter_->measure(seen);
  search_ = ClockSearch(options_.sample_rate);
}

std::vector<Measurement> EyeAnalyser::measurements() const {
  const EdgeTotals& totals = meter_->totals();
  const double bit_rate = rough_bit_rate_ / meter_->jitter().bit_length();
  // Slow jitter of 1 UI, which is allowed, looks like an error of rate in a short capture.
  const double rate_uncertainty = 3 * bit_rate / std::max(meter_->jitter().bits(), 1.0);
  std::vector<Measurement> results{judged_bit_rate(limits_, bit_rate, rate_uncertainty),
                                   judged(limits_, "amplitude", scaled(totals.amplitude.value(), 1e3), "mV"),
                                   judged(limits_, "offset", scaled(totals.middle.value(), 1e3), "mV")};
  // A signal that is exactly at a limit is within it.
  results[1].uncertainty = results[2].uncertainty = 0.5;
  add_edge_times(results);
  results.push_back(judged(limits_, "overshoot", scaled(overshoot_of(totals), 100), "%"));
  results.push_back(droop_of(totals, limits_));
  add_jitter(results);
  for (Measurement& result : results) {
    if (!result.value && result.note.empty()) result.note = "The capture is too short.";
  }
  return results;
}

void EyeAnalyser::add_edge_times(std::vector<Measurement>& results) const {
  const double sample = 1e12 / options_.sample_rate;
  const auto edge_time = [&](const char* name, const EdgeTimes& edges) {
    Measurement time = judged(limits_, name, std::nullopt, "ps");
    if (edges.interpolated.count == 0) return time;
    const auto [samples, uncertainty] = edges.estimate();
    time.value = samples * sample;
    time.uncertainty = uncertainty * sample;
    if (*time.value >= 0.8 * sample) return time;
    time.note = fmt::format("The edges are faster than samples {:.4g} ps apart can show.", sample);
    if (sample > time.minimum.value_or(0)) time.value.reset();
    return time;
  };
  const Measurement rise = edge_time("rise-time", meter_->totals().edge_time[1]);
  const Measurement fall = edge_time("fall-time", meter_->totals().edge_time[0]);
  Measurement difference = judged(limits_, "rise-fall-difference", std::nullopt, "ps");
  if (rise.value && fall.value) difference.value = std::abs(*rise.value - *fall.value);
  difference.uncertainty = rise.uncertainty + fall.uncertainty;
  difference.note = rise.note.empty() ? fall.note : rise.note;
  results.insert(results.end(), {rise, fall, difference});
}

void EyeAnalyser::add_jitter(std::vector<Measurement>& results) const {
  const JitterMeter& jitter = meter_->jitter();
  Measurement timing = judged(limits_, "timing-jitter", jitter.timing_jitter(), "UI");
  Measurement alignment = judged(limits_, "alignment-jitter", jitter.alignment_jitter(), "UI");
  timing.uncertainty = alignment.uncertainty = 0.005;
  if (!jitter.has_timing_period()) {
    timing.note =
        fmt::format("It is at least {:.3f} UI. Jitter down to 10 Hz needs 100 ms of signal.", *timing.value);
    if (timing.verdict() != Verdict::fail) timing.value.reset();
  }
  if (!alignment.value)
    alignment.note = fmt::format("It needs {:.3g} ms of signal.", 1e3 * jitter.alignment_seconds_needed());
  if (uses_bt799_filter())
    timing.clause = alignment.clause =
        options_.medium == Medium::coaxial ? "BT.799 Part 2 §7.1.5" : "BT.799 Part 2 §8";
  results.insert(results.end(),
                 {timing, alignment, judged(limits_, "rms-jitter", jitter.rms_jitter(), "UI")});
}

Facts EyeAnalyser::facts() const {
  return {{"limits", std::string(uses_bt799_filter() ? "BT.799" : standard_of(limits_))},
          {"medium", options_.medium == Medium::coaxial ? "coaxial" : "optical"}};
}

}  // namespace sdi::electrical
