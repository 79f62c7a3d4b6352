#include "sdi/j182/measure/delay_meter.h"

namespace sdi::j182 {
namespace {

struct ChannelPair {
  Quantity quantity;
  std::size_t late;
  std::size_t early;
};

constexpr std::array<ChannelPair, 3> kChannelPairs{
    {{Quantity::delay_pb_y, 1, 0}, {Quantity::delay_pr_y, 2, 0}, {Quantity::delay_pr_pb, 2, 1}}};

/// Edges that lie further apart than this many clocks may show different things.
constexpr double kNearBlankingEdges = 16;
constexpr double kNearColourEdges = 6;

std::optional<Step> clean_step(const Trace& trace, double near, NoiseFloor floor) {
  const double before = trace.mean(near - kPlateau.end, near - kPlateau.start);
  const double after = trace.mean(near + kPlateau.start, near + kPlateau.end);
  const double size = std::abs(after - before);
  if (size < floor.least_step()) return std::nullopt;
  const double ripple = std::max(trace.ripple(near - kPlateau.end, near - kPlateau.start),
                                 trace.ripple(near + kPlateau.start, near + kPlateau.end));
  if (ripple > 0.03 * size + 1.5 * floor.noise) return std::nullopt;
  return trace.step(before, after, near - kPlateau.start, near + kPlateau.start);
}

std::vector<Step> clean_steps(const Trace& trace, Interval time, NoiseFloor floor) {
  std::vector<Step> steps;
  for (auto clock = static_cast<int>(time.start); clock < time.end; clock += 2) {
    if (std::abs(trace.at(clock + 2) - trace.at(clock - 2)) < floor.least_step() / 2) continue;
    const std::optional<Step> rough = clean_step(trace, clock, floor);
    const std::optional<Step> step = rough ? clean_step(trace, rough->time, floor) : rough;
    if (!step) continue;
    steps.push_back(*step);
    clock += static_cast<int>(kPlateau.end);
  }
  return steps;
}

const Step* step_near(const std::vector<Step>& steps, double time, double reach) {
  const auto found = std::ranges::lower_bound(steps, time - reach, {}, &Step::time);
  return found != steps.end() && found->time < time + reach ? &*found : nullptr;
}

/// The delay that pairs off most of the `late` edges, if it pairs off more than no delay does. Evenly spaced
/// bars fit several, of which it is the shortest.
std::optional<double> common_delay(const std::vector<Step>& late, const std::vector<Step>& early,
                                   double longest) {
  const auto pairs = [&](double delay, double reach) {
    return std::ranges::count_if(
        late, [&](const Step& step) { return step_near(early, step.time - delay, reach) != nullptr; });
  };
  if (3 * pairs(0, kNearColourEdges) > std::ssize(late)) return std::nullopt;
  std::optional<double> best;
  for (const Step& step : std::span(late).first(std::min<std::size_t>(late.size(), 3))) {
    for (const Step& other : early) {
      const double delay = step.time - other.time;
      if (std::abs(delay) > std::abs(best.value_or(longest))) continue;
      if (const auto count = pairs(delay, 1.5); count >= 2 && 3 * count >= 2 * std::ssize(late)) best = delay;
    }
  }
  return best;
}

}  // namespace

void add_blanking_delays(const std::array<std::optional<Step>, 3>& steps, Readings& readings) {
  for (const ChannelPair& pair : kChannelPairs) {
    const std::optional<Step>& late = steps.at(pair.late);
    const std::optional<Step>& early = steps.at(pair.early);
    if (late && early && std::abs(late->time - early->time) < kNearBlankingEdges)
      readings.add(pair.quantity, late->time - early->time, Readings::blanking_edge);
  }
}

void measure_colour_delays(const SyncedLine& line, const WaveWindow& capture, const Resampler& resampler,
                           NoiseFloor floor, Readings& readings) {
  const System& system = *line.system;
  const Interval time{line.follows_break ? 0 : -system.samples / 3.0, system.samples - system.zero_h - 1.0};
  std::array<std::vector<Step>, 3> steps;
  for (int channel = 0; channel < 3; ++channel) {
    const Trace trace(line, capture, resampler, channel,
                      {time.start - kPlateau.end, time.end + kPlateau.end});
    steps.at(channel) = clean_steps(trace, time, floor);
  }
  const Interval sync{system.is_hd() ? -sync_width_of(system) : 0, sync_width_of(system)};
  std::erase_if(steps[0],
                [&](const Step& step) { return step.time > sync.start - 8 && step.time < sync.end + 8; });

  for (const ChannelPair& pair : kChannelPairs) {
    const std::vector<Step>& early = steps.at(pair.early);
    if (const std::optional<double> delay = common_delay(steps.at(pair.late), early, system.samples / 5.0)) {
      readings.add(pair.quantity, *delay, Readings::distant_edges);
      continue;
    }
    for (const Step& step : steps.at(pair.late)) {
      const Step* const other = step_near(early, step.time, kNearColourEdges);
      if (other == nullptr) continue;
      const bool is_alike = std::abs(std::log(step.rise / other->rise)) < 0.3;
      readings.add(pair.quantity, step.time - other->time,
                   is_alike ? Readings::sharp_colour_edge : Readings::soft_colour_edge);
    }
  }
}

}  // namespace sdi::j182
