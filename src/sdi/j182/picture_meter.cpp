#include "sdi/j182/picture_meter.h"

namespace sdi::j182 {
namespace {

/// Below set-up, and below the smallest step of colour bars.
constexpr double kLeastStepVolts = 0.03;
/// Where the level behind an edge is taken, in clocks from it.
constexpr Interval kPlateau{9, 16};
/// Channels whose edges lie further apart than this many clocks show different things.
constexpr double kLongestDelay = 16;
/// Whole lines cost most, and neighbours tell the same.
constexpr int kLinesPerColourSearch = 16;

/// Where the picture ends on the previous line, in clocks before 0H.
double usual_front_porch(const System& system) {
  return system.samples - unblanked(system, system.lines / 4).end;
}

}  // namespace

Interval PictureMeter::blanking_of(const System& system) {
  const double room = kEdgeReach + kPlateau.end + 8;
  return {-system.zero_h - room, system.picture_start(system.width) + room};
}

double PictureMeter::least_step() const { return std::max(kLeastStepVolts, 12 * noise_); }

std::optional<Step> PictureMeter::blanking_edge(const Trace& trace, double from, double to) const {
  const double way = to > from ? 1 : -1;
  double foot = from;
  while (std::abs(trace.at(foot)) < least_step() / 2) {
    foot += way;
    if ((to - foot) * way < 0) return std::nullopt;
  }
  const Interval plateau{foot + way * kPlateau.start, foot + way * kPlateau.end};
  const double level = trace.mean(plateau.start, plateau.end);
  const double flatness = 0.01 * std::abs(level) + 1.5 * noise_;
  if (foot == from || std::abs(level) < least_step() || trace.ripple(plateau.start, plateau.end) > flatness) {
    return std::nullopt;
  }
  const std::optional<Step> step = trace.step(0, level, foot - way, plateau.start);
  // Detail between the edge and the plateau would pass for a part of the edge.
  if (!step || trace.ripple(step->time + way * step->rise, plateau.end) > 4 * flatness) return std::nullopt;
  return step;
}

std::optional<Step> PictureMeter::colour_edge(const Trace& trace, double near) const {
  const double before = trace.mean(near - kPlateau.end, near - kPlateau.start);
  const double after = trace.mean(near + kPlateau.start, near + kPlateau.end);
  const double ripple = std::max(trace.ripple(near - kPlateau.end, near - kPlateau.start),
                                 trace.ripple(near + kPlateau.start, near + kPlateau.end));
  const double size = std::abs(after - before);
  if (size < least_step() || ripple > 0.02 * size + 1.5 * noise_) return std::nullopt;
  return trace.step(before, after, near - kPlateau.start, near + kPlateau.start);
}

void PictureMeter::add_delays(const Steps& steps, bool is_blanking) {
  const auto add = [&](Quantity quantity, const std::optional<Step>& late, const std::optional<Step>& early) {
    if (!late || !early || std::abs(late->time - early->time) > kLongestDelay) return;
    const bool is_alike = std::abs(std::log(late->rise / early->rise)) < 0.3;
    const Readings::Evidence colour = is_alike ? Readings::sharp_colour_edge : Readings::soft_colour_edge;
    readings_->add(quantity, late->time - early->time, is_blanking ? Readings::blanking_edge : colour);
  };
  add(Quantity::delay_pb_y, steps[1], steps[0]);
  add(Quantity::delay_pr_y, steps[2], steps[0]);
  add(Quantity::delay_pr_pb, steps[2], steps[1]);
}

void PictureMeter::measure_edges(const SyncedLine& line, const std::vector<const Trace*>& traces,
                                 double zero_h) {
  using enum Quantity;
  const System& system = *line.system;
  const double usual_start = unblanked(system, system.lines / 4).start;
  const double usual_end = -usual_front_porch(system);
  Steps starts;
  Steps ends;
  for (std::size_t channel = 0; channel < traces.size(); ++channel) {
    const double before_sync = system.is_hd() ? -system.sync_width() - 16 : -4;
    starts.at(channel) = blanking_edge(*traces[channel], system.sync_width() + 24, usual_start + kEdgeReach);
    ends.at(channel) = blanking_edge(*traces[channel], before_sync, usual_end - kEdgeReach);
  }
  // Where luma starts late, the edge may be the picture's own.
  const auto is_near = [](const std::optional<Step>& step, double time) {
    return step && std::abs(step->time - time) < 4;
  };
  if (is_near(starts[0], usual_start)) add_delays(starts, true);
  if (is_near(ends[0], usual_end)) add_delays(ends, true);

  if (const std::optional<Step>& start = starts[0]) {
    readings_->add(picture_start, start->time - zero_h);
    readings_->add(blanking_rise, start->rise, 0);
  }
  if (const std::optional<Step>& end = ends[0]; end && !line.follows_break) {
    readings_->add(front_porch, zero_h - end->time);
    readings_->add(blanking_rise, end->rise, 1);
    const bool follows_picture = line.number == (system.is_interlaced() ? 1 : 523);
    if (follows_picture) readings_->add(vertical_blanking_start, zero_h - end->time);
  }
  if (system.scanning == Scanning::i480 && line.number == 263) {
    const double middle = system.samples / 2.0;
    const std::optional<double> pulse = traces[0]->crossing(-line.sync_depth / 2, middle - 8, middle + 8);
    const std::optional<Step> end = blanking_edge(*traces[0], middle - 4, middle + usual_end - kEdgeReach);
    if (pulse && end) readings_->add(vertical_blanking_start, *pulse - end->time, 1);
  }
}

void PictureMeter::measure_colour_edges(const SyncedLine& line, const WaveWindow& capture,
                                        const Resampler& resampler) {
  const System& system = *line.system;
  const int first = system.picture_start(system.width) + 6;
  const int last = first + system.width - 12;
  const Interval time{first - kPlateau.end, last + kPlateau.end};
  const std::array traces{Trace(line, capture, resampler, 0, time), Trace(line, capture, resampler, 1, time),
                          Trace(line, capture, resampler, 2, time)};
  for (int clock = first; clock < last; ++clock) {
    if (std::abs(traces[0].at(clock + 1) - traces[0].at(clock - 1)) < least_step() / 3) continue;
    const std::optional<Step> luma = colour_edge(traces[0], clock);
    if (!luma) continue;
    add_delays({colour_edge(traces[0], luma->time), colour_edge(traces[1], luma->time),
                colour_edge(traces[2], luma->time)},
               false);
    clock += static_cast<int>(kPlateau.end);
  }
}

// Blanking starts just before a 0H or a mid-line and ends on one, so it is a whole number of half lines.
void PictureMeter::measure_vertical_blanking(const SyncedLine& line, const WaveWindow& capture) {
  for (int half = 0; half < 2; ++half) {
    const double start = half * line.system->samples / 2.0;
    const bool is_lit =
        capture.mean(0, line.at(start + 150), line.at(start + 390)) - line.blanking[0] > kLeastStepVolts / 2;
    has_seen_broad_ |= line.is_broad.at(half);
    if (is_lit) {
      if (has_seen_broad_ && dark_halves_)
        readings_->add(Quantity::vertical_blanking, *dark_halves_ / 2.0, *dark_halves_);
      dark_halves_ = 0;
      has_seen_broad_ = false;
    } else if (dark_halves_) {
      ++*dark_halves_;
    }
  }
}

// Black is known only on lines that 480 rows leave free. 480p has none, so there a dark flat line must do.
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
  if (high < kDarkVolts && high - low < 0.004 + noise_) readings_->add(Quantity::set_up, median(parts));
}

void PictureMeter::measure(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler,
                           const Trace& luma, double zero_h) {
  const System& system = *line.system;
  const Interval clamp = clamp_period(system);
  if (!line.is_broad[0])
    noise_ += (noises_.add(luma.ripple(clamp.start, clamp.end)) - noise_) / std::min(++lines_, 8);
  if (!system.is_hd()) {
    measure_vertical_blanking(line, capture);
    measure_set_up(line, capture);
  }
  const bool has_picture = line.number == 0 || unblanked(system, line.number).end > 0;
  const bool follows_picture = unblanked(system, line.number == 1 ? system.lines : line.number - 1).end > 0;
  if (line.is_broad[0] || (!has_picture && !follows_picture)) return;
  ++readings_->picture_lines;

  if (capture.format().channels == 1) return measure_edges(line, {&luma}, zero_h);
  const Trace blue(line, capture, resampler, 1, blanking_of(system));
  const Trace red(line, capture, resampler, 2, blanking_of(system));
  measure_edges(line, {&luma, &blue, &red}, zero_h);
  if (has_picture && readings_->picture_lines % kLinesPerColourSearch == 1)
    measure_colour_edges(line, capture, resampler);
}

}  // namespace sdi::j182
