#include "sdi/j182/measure/sync_meter.h"

#include <utility>

namespace sdi::j182 {
namespace {

/// Clocks on either side of an edge that are left out of levels.
constexpr double kSettling = 8;
/// How far from its place a pulse is still looked for, in clocks.
constexpr double kPulseReach = 20;

int place_of(const SyncedLine& line, int half) { return 2 * line.number + half + 2; }

}  // namespace

bool SyncMeter::needs_whole(const SyncedLine& line) {
  if (line.number == 0) return true;
  const System& system = *line.system;
  return line.is_broad[0] || line.is_broad[1] || unblanked(system, line.number).end == 0 ||
         unblanked(system, line.number + 2).end == 0 || unblanked(system, line.number - 2).end == 0;
}

std::optional<double> SyncMeter::measure_bilevel(const SyncedLine& line, const Trace& luma, int half) {
  using enum Quantity;
  const System& system = *line.system;
  const double middle = system.samples / 2.0;
  const double place = half * middle;
  const double tip = luma.mean(place + kSettling, place + 22);
  const std::optional<Step> fall =
      tip < -line.sync_depth / 2 ? luma.step(0, tip, place - 12, place + 12) : std::nullopt;
  const std::optional<Step> rise = fall ? luma.step(tip, 0, fall->time + 4, system.samples) : std::nullopt;
  if (!fall || !rise) {
    count(system, line.is_broad.at(half) ? Kind::broad : Kind::ordinary);
    return std::nullopt;
  }

  const double width = rise->time - fall->time;
  if (width > middle / 2) {
    count(system, Kind::broad);
    if (const auto next = luma.step(0, tip, rise->time + 4, system.samples + 6)) {
      readings_->add(serration_width, next->time - rise->time, place_of(line, half));
    }
  } else if (has_mid_line_pulses(system) && width < 0.75 * sync_width_of(system)) {
    const bool is_after = kind_ == Kind::broad || kind_ == Kind::post_equalising;
    count(system, is_after ? Kind::post_equalising : Kind::pre_equalising);
    readings_->add(is_after ? post_equalising_width : pre_equalising_width, width, place_of(line, half));
  } else {
    count(system, Kind::ordinary);
    readings_->add(sync_level, luma.mean(fall->time + kSettling, rise->time - kSettling));
    readings_->add(sync_width, width);
  }
  const Quantity rise_time = kind_ == Kind::ordinary ? sync_rise : vertical_rise;
  readings_->add(rise_time, fall->rise, 2 * static_cast<int>(kind_));
  readings_->add(rise_time, rise->rise, 2 * static_cast<int>(kind_) + 1);
  return fall->time;
}

std::optional<double> SyncMeter::measure_trilevel(const SyncedLine& line, const Trace& luma, int half) {
  using enum Quantity;
  const System& system = *line.system;
  const double place = half * system.samples / 2.0;
  count(system, line.is_broad.at(half) ? Kind::broad : Kind::ordinary);
  const bool has_pulse = luma.mean(place - 26, place - kPulseReach) < -line.sync_depth / 2 &&
                         luma.mean(place + kPulseReach, place + 26) > line.sync_depth / 2;
  const std::optional<double> zero =
      has_pulse ? luma.crossing(0, place - kPulseReach, place + kPulseReach) : std::nullopt;
  if (!zero) return std::nullopt;

  const double low = luma.mean(*zero - 24, *zero - kSettling);
  const double high = luma.mean(*zero + kSettling, *zero + 24);
  readings_->add(sync_level, low, half);
  readings_->add(sync_positive_level, high, half);
  readings_->add(sync_imbalance, high + low, half);
  const std::optional<Step> before = luma.step(low, 0, *zero - kSettling, *zero - 2 * sync_width_of(system));
  const std::optional<Step> centre = luma.step(low, high, *zero - kSettling, *zero + kSettling);
  const std::optional<Step> after = luma.step(high, 0, *zero + kSettling, *zero + 2 * sync_width_of(system));
  if (!before || !centre || !after) return zero;
  readings_->add(sync_width, *zero - before->time, half);
  readings_->add(sync_positive_width, after->time - *zero, half);
  int edge = 3 * half;
  for (const Step& step : {*before, *centre, *after}) readings_->add(sync_rise, step.rise, edge++);

  if (line.is_broad.at(half)) {
    const double inside = place + system.samples / 4.0;
    const double tip = luma.mean(inside - 100, inside + 100);
    readings_->add(sync_level, tip, 2);
    if (const auto start = luma.step(tip, 0, inside, after->time)) {
      readings_->add(broad_start, start->time - *zero, place_of(line, half));
    }
    if (const auto end = luma.step(tip, 0, inside, system.samples)) {
      readings_->add(broad_end, end->time - *zero, place_of(line, half));
    }
  }
  return zero;
}

// Counts that the start of the capture may have cut short are left out.
void SyncMeter::count(const System& system, Kind kind) {
  if (halves_since_broad_) ++*halves_since_broad_;
  if (kind == kind_) {
    ++halves_;
    return;
  }
  const bool has_equalising = timing_of(system).equalising_width > 0;
  const bool is_whole = saw_run_start_ || halves_ >= (kind_ == Kind::broad ? broad_halves_of(system)
                                                                           : timing_of(system).halves_before);
  const auto record = [&](Quantity quantity, int halves) { readings_->add(quantity, halves / 2.0, halves); };
  if (kind == Kind::broad && has_equalising && (is_whole || kind_ == Kind::ordinary)) {
    record(Quantity::pre_equalising_lines, kind_ == Kind::pre_equalising ? halves_ : 0);
  }
  if (kind_ == Kind::post_equalising) record(Quantity::post_equalising_lines, halves_);
  if (kind_ == Kind::broad && has_equalising && kind == Kind::ordinary)
    record(Quantity::post_equalising_lines, 0);
  if (kind_ == Kind::broad && is_whole) {
    record(Quantity::vertical_sync_lines, halves_);
    if (halves_since_broad_) record(Quantity::field_lines, *halves_since_broad_ - halves_);
    halves_since_broad_ = halves_;
  }
  saw_run_start_ = std::exchange(kind_, kind) != Kind::unknown;
  halves_ = 1;
}

void SyncMeter::count_mid_line(bool is_present) {
  if (is_present) {
    mid_lines_ = mid_lines_.value_or(0) + 1;
  } else if (const std::optional<int> pulses = std::exchange(mid_lines_, std::nullopt);
             pulses && halves_since_broad_) {
    readings_->add(Quantity::mid_line_pulses, *pulses, *pulses);
  }
}

std::optional<double> SyncMeter::measure(const SyncedLine& line, const Trace& luma) {
  const System& system = *line.system;
  const auto measure_half = system.is_hd() ? &SyncMeter::measure_trilevel : &SyncMeter::measure_bilevel;
  const std::optional<double> zero_h = (this->*measure_half)(line, luma, 0);

  std::optional<double> mid_line;
  if (has_mid_line_pulses(system) && needs_whole(line)) {
    mid_line = (this->*measure_half)(line, luma, 1);
  } else {
    count(system, kind_);
  }
  if (system.scanning == Scanning::i1080) {
    if (zero_h && mid_line) readings_->add(Quantity::mid_line_time, *mid_line - *zero_h, place_of(line, 1));
    count_mid_line(mid_line.has_value());
  }
  return zero_h;
}

}  // namespace sdi::j182
