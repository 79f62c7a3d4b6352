#include "sdi/j182/measure/picture_meter.h"

#include <utility>

#include "sdi/report/extent.h"

namespace sdi::j182 {
namespace {

/// A half line above this is not blanking. It is half of the least NoiseFloor::least_step().
constexpr double kLitVolts = 0.015;
/// Ringing has died down this many clocks from an edge, and is less than this part of it.
constexpr Interval kFarPlateau{20, 30};
constexpr double kMostRinging = 0.07;
/// Searching a whole line is slow, and neighbouring lines give the same result.
constexpr int kLinesPerColourSearch = 16;

}  // namespace

Interval PictureMeter::blanking_of(const System& system) {
  const double room = kEdgeReach + kFarPlateau.end + 8;
  return {-system.zero_h - room, system.picture_start(system.width) + room};
}

std::optional<double> PictureMeter::plateau(const Trace& trace, double foot, double way) const {
  const auto level_of = [&](Interval part, double flatness) {
    const double level = trace.mean(foot + way * part.start, foot + way * part.end);
    const double ripple = trace.ripple(foot + way * part.start, foot + way * part.end);
    return ripple <= flatness * std::abs(level) + 1.5 * floor_.noise ? std::optional(level) : std::nullopt;
  };
  const std::optional<double> ringing = level_of(kPlateau, kMostRinging / 2);
  const std::optional<double> settled = level_of(kFarPlateau, 0.025);
  if (ringing && settled && std::abs(*ringing - *settled) < 0.03 * std::abs(*settled)) return settled;
  return level_of(kPlateau, 0.01);
}

PictureMeter::Departure PictureMeter::departure(const Trace& trace, double from, double to) const {
  const double way = to > from ? 1 : -1;
  double foot = from;
  const auto move_to = [&](double volts) {
    while (std::abs(trace.at(foot)) < volts && (to - foot) * way >= 0) foot += way;
    return (to - foot) * way >= 0;
  };
  // Ringing comes before an edge too, and from the sync.
  double peak = 0;
  for (int clock = 0; clock < std::abs(to - from) + kPlateau.start; ++clock)
    peak = std::max(peak, std::abs(trace.at(from + way * clock)));
  if (peak < floor_.least_step() || !move_to(std::max(floor_.least_step() / 2, kMostRinging * peak)))
    return {};
  const double start = foot;
  const std::optional<double> level = start != from ? plateau(trace, start, way) : std::nullopt;

  Departure found;
  if (level && std::abs(*level) >= floor_.least_step())
    found.step = trace.step(0, *level, start - way, start + way * kPlateau.start);
  // Detail between the foot and the plateau would pass for a part of the edge.
  if (found.step && level) {
    const Step step = *found.step;
    const double ripple = trace.ripple(step.time + way * step.rise, start + way * kPlateau.end);
    if (ripple > 0.04 * std::abs(*level) + 6 * floor_.noise ||
        (step.time - start) * way > 1.2 * step.rise + 1.5)
      found.step.reset();
  }
  if (move_to(std::max(floor_.least_step(), peak / 2))) found.rough = foot;
  return found;
}

// Means over a few clocks leave out ringing and most noise.
void PictureMeter::measure_peaks(const SyncedLine& line, const WaveWindow& capture) {
  constexpr int kClocks = 16;
  const System& system = *line.system;
  const int first = system.picture_start(system.width);
  for (int channel = 0; channel < capture.format().channels; ++channel) {
    Extent extent;
    for (int clock = first; clock < first + system.width; clock += kClocks)
      extent.add(capture.mean(channel, line.at(clock), line.at(clock + kClocks - 1)) -
                 line.blanking.at(channel));
    readings_->add(std::array{Quantity::peak_y, Quantity::peak_pb, Quantity::peak_pr}.at(channel),
                   channel == 0 || extent.high > -extent.low ? extent.high : extent.low);
  }
}

void PictureMeter::measure_edges(const SyncedLine& line, const std::vector<const Trace*>& traces,
                                 double zero_h) {
  using enum Quantity;
  const System& system = *line.system;
  const double usual_start = usual_unblanked(system).start;
  const double usual_end = usual_unblanked(system).end - system.samples;  // On the previous line.
  Steps starts;
  Steps ends;
  for (std::size_t channel = 0; channel < traces.size(); ++channel) {
    const double before_sync = system.is_hd() ? -sync_width_of(system) - 16 : -4;
    const Departure start = departure(*traces[channel], sync_width_of(system) + 24, usual_start + kEdgeReach);
    const Departure end = departure(*traces[channel], before_sync, usual_end - kEdgeReach);
    starts.at(channel) = start.step;
    ends.at(channel) = end.step;
    if (channel > 0) continue;
    if (start.rough && !line.has_porch_pulse)
      readings_->add(picture_start, *start.rough - zero_h, Readings::rough_edge);
    if (end.rough && *end.rough < before_sync && !line.follows_break)
      readings_->add(front_porch, zero_h - *end.rough, Readings::rough_edge);
  }
  // Where luma starts late, the edge may be the picture's own.
  const auto is_near = [](const std::optional<Step>& step, double time) {
    return step && std::abs(step->time - time) < 4;
  };
  if (is_near(starts[0], usual_start)) add_blanking_delays(starts, *readings_);
  if (is_near(ends[0], usual_end)) add_blanking_delays(ends, *readings_);

  if (const std::optional<Step>& start = starts[0]) {
    readings_->add(picture_start, start->time - zero_h);
    readings_->add(blanking_rise, start->rise, 0);
  }
  if (const std::optional<Step>& end = ends[0]; end && !line.follows_break) {
    readings_->add(front_porch, zero_h - end->time);
    readings_->add(blanking_rise, end->rise, 1);
    const bool follows_picture = line.number > 0 && unblanked(system, line.number).end == 0;
    if (follows_picture) readings_->add(vertical_blanking_start, zero_h - end->time);
  }
  if (system.is_interlaced() && !system.is_hd() && line.number == timing_of(system).ends_in_middle) {
    const double middle = system.samples / 2.0;
    const std::optional<double> pulse = traces[0]->crossing(-line.sync_depth / 2, middle - 8, middle + 8);
    const std::optional<Step> end = departure(*traces[0], middle - 4, middle + usual_end - kEdgeReach).step;
    if (pulse && end) readings_->add(vertical_blanking_start, *pulse - end->time, 1);
  }
}

// Blanking starts just before a 0H or a mid-line and ends on one, so it is a whole number of half lines.
// The lines after vertical sync may carry test signals and data (I.8.1, II.8.1). They count as picture only
// if they run into it and look like it.
void PictureMeter::measure_vertical_blanking(const SyncedLine& line, const WaveWindow& capture) {
  const System& system = *line.system;
  const double middle = system.samples / 2.0;
  std::array<double, 2> levels{};
  for (int half = 0; half < 2; ++half)
    levels.at(half) =
        capture.mean(0, line.at(half * middle + 150), line.at(half * middle + 390)) - line.blanking[0];
  const std::array<double, 2> last = std::exchange(last_levels_, levels);
  if (std::abs(levels[1] - last[1]) > 0.005) alike_halves_ = 0;
  const bool is_first_half_alike = std::abs(levels[0] - last[0]) < 0.005;
  const Interval gate = unblanked(system, line.number);

  for (int half = 0; half < 2; ++half) {
    has_seen_broad_ |= line.is_broad.at(half);
    const bool may_be_data =
        has_seen_broad_ && line.number > 0 && (gate.end == 0 || gate.start >= (half + 1) * middle);
    // Data leaves no room for set-up on the rest of its line.
    const bool follows_data = half == 1 && gate.start >= middle && levels[0] > kLitVolts;
    const bool is_lit = levels.at(half) > kLitVolts || follows_data;
    if (is_lit && !may_be_data) {
      if (has_seen_broad_ && dark_halves_) {
        const int halves = *dark_halves_ - (is_first_half_alike ? alike_halves_ : 0);
        readings_->add(Quantity::vertical_blanking, halves / 2.0, halves);
      }
      dark_halves_ = alike_halves_ = 0;
      has_seen_broad_ = false;
    } else if (dark_halves_) {
      dark_halves_ = std::min(*dark_halves_ + 1, 2 * system.lines);
      alike_halves_ = is_lit ? alike_halves_ + 1 : 0;
    }
  }
}

// Black is certain only on the unblanked lines that 480 rows do not fill. 480p has none, so there any dark,
// flat line is used.
void PictureMeter::measure_set_up(const SyncedLine& line, const WaveWindow& capture) {
  constexpr double kDarkVolts = 0.1;
  const bool may_be_black = line.system->is_interlaced() ? line.number == 22 || line.number == 284
                                                         : unblanked(*line.system, line.number).end > 0;
  if (!may_be_black) return;
  std::vector<double> parts;
  for (int start = 140; start < 800; start += 60) {
    parts.push_back(capture.mean(0, line.at(start), line.at(start + 60)) - line.blanking[0]);
  }
  const auto [low, high] = std::ranges::minmax(parts);
  if (high < kDarkVolts && high - low < 0.004 + floor_.noise) readings_->add(Quantity::set_up, median(parts));
}

void PictureMeter::measure(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler,
                           const Trace& luma, double zero_h) {
  const System& system = *line.system;
  const Interval clamp = clamp_period(system);
  // The back porch may hold a pulse or a colour burst, but the sync's tip is clear.
  const Interval tip = system.is_hd() ? Interval{-28, -12} : Interval{9, 22};
  if (!line.is_broad[0]) {
    const double ripple = std::min(luma.ripple(clamp.start, clamp.end), 2 * luma.ripple(tip.start, tip.end));
    readings_->noise = floor_.noise +=
        (noises_.add(ripple) - floor_.noise) / (lines_ = std::min(lines_ + 1, 8));
  }
  if (!system.is_hd()) measure_vertical_blanking(line, capture);
  if (system.has_525_lines()) measure_set_up(line, capture);
  const bool has_picture = line.number == 0 || unblanked(system, line.number).end > 0;
  const bool follows_picture = unblanked(system, line.number == 1 ? system.lines : line.number - 1).end > 0;
  if (line.is_broad[0] || (!has_picture && !follows_picture)) return;
  ++readings_->picture_lines;
  if (has_picture) measure_peaks(line, capture);

  if (capture.format().channels == 1) return measure_edges(line, {&luma}, zero_h);
  const Trace blue(line, capture, resampler, 1, blanking_of(system));
  const Trace red(line, capture, resampler, 2, blanking_of(system));
  measure_edges(line, {&luma, &blue, &red}, zero_h);
  if (has_picture && readings_->picture_lines % kLinesPerColourSearch == 1)
    measure_colour_delays(line, capture, resampler, floor_, *readings_);
}

}  // namespace sdi::j182
