#include "sdi/pins/pin_survey.h"

#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <set>

#include "sdi/api.h"
#include "sdi/report/extent.h"

namespace sdi::pins {
namespace {

std::vector<std::size_t> count_changes(std::span<const PinState> states, std::size_t pins) {
  std::vector<std::size_t> changes(pins);
  for (std::size_t i = 1; i < states.size(); ++i) {
    const std::uint64_t changed = states[i].levels ^ states[i - 1].levels;
    for (std::size_t pin = 0; pin < pins; ++pin) changes[pin] += (changed >> pin) & 1;
  }
  return changes;
}

/// Where in the clock's cycle the data changes, with the rising edge at 0 and the falling edge at pi.
struct ChangePhases {
  std::complex<double> once;   ///< The mean direction: long if there is one change a cycle.
  std::complex<double> twice;  ///< The same for the doubled angles.
  double period = 0;
};

ChangePhases change_phases(std::span<const PinState> states, const BusPlan& plan) {
  std::uint64_t data = 0;
  for (const std::size_t pin : plan.data) data |= std::uint64_t{1} << pin;
  ChangePhases phases;
  double changes = 0;
  Extent rises;
  double cycles = -1;
  std::size_t edge = 0;
  for (std::size_t next = 1; next < states.size(); ++next) {
    if ((((states[next].levels ^ states[next - 1].levels) >> plan.clock) & 1) == 0) continue;
    const bool was_high = ((states[next].levels >> plan.clock) & 1) == 0;
    const double length = states[next].time - states[edge].time;
    for (std::size_t i = edge; edge > 0 && length > 0 && i < next; ++i) {
      if (((states[i].levels ^ states[i - 1].levels) & data) == 0) continue;
      const double angle =
          std::numbers::pi * ((states[i].time - states[edge].time) / length + (was_high ? 0 : 1));
      phases.once += std::complex(std::cos(angle), std::sin(angle));
      phases.twice += std::complex(std::cos(2 * angle), std::sin(2 * angle));
      ++changes;
    }
    if (!was_high && edge > 0) {
      rises.add(states[next].time);
      ++cycles;
    }
    edge = next;
  }
  return {phases.once / std::max(changes, 1.0), phases.twice / std::max(changes, 1.0),
          cycles > 0 ? rises.width() / cycles : 0};
}

void choose_edge(BusPlan& plan, const ChangePhases& phases, ClockEdge edge) {
  if (edge == ClockEdge::automatic) {
    // A simulated register changes on the rising edge itself, which leaves the falling one for sampling.
    const bool is_double = std::abs(phases.once) < 0.35 && std::abs(phases.twice) > 0.5;
    edge = is_double ? ClockEdge::both : phases.once.real() > 0.3 ? ClockEdge::falling : ClockEdge::rising;
  }
  plan.edge = edge;
  if (edge == ClockEdge::both) {
    if (phases.twice.real() >= 0) plan.point = SamplePoint::between_edges;
  } else if ((edge == ClockEdge::rising ? -1 : 1) * phases.once.imag() > 0.3) {
    plan.point = SamplePoint::after_edge;
  }
}

}  // namespace

BusPlan survey_bus(std::span<const PinState> states, const std::vector<Net>& nets, const PinChoice& choice,
                   ClockEdge edge, bool may_lack_clock) {
  const auto without_clock = [&] {
    BusPlan plan{.has_clock = false, .data = std::vector<std::size_t>(choice.data_pins)};
    std::iota(plan.data.begin(), plan.data.end(), 0);
    return plan;
  };
  if (choice.clocking == PinChoice::Clocking::by_sample && is_bus_width(choice.data_pins))
    return without_clock();
  const bool is_named = choice.clocking == PinChoice::Clocking::by_pin;
  const std::vector<std::size_t> changes = count_changes(states, choice.pins.size());
  BusPlan plan;
  plan.clock = is_named ? changes.size() - 1 : std::ranges::max_element(changes) - changes.begin();
  const std::string clock = names_of(nets, {choice.pins[plan.clock]});
  constexpr std::size_t kFewestEdges = 8;
  if (changes[plan.clock] < kFewestEdges) {
    throw Error(fmt::format("No clock was found: {} {} changes {} times while the pins take {} states.",
                            is_named ? "the pin" : "the busiest pin,", clock, changes[plan.clock],
                            states.size()));
  }

  for (std::size_t pin = 0; pin < choice.data_pins; ++pin) {
    if (pin != plan.clock) plan.data.push_back(pin);
  }
  // Every pin of the bus changes in a timing reference.
  if (!is_bus_width(plan.data.size()))
    std::erase_if(plan.data, [&](std::size_t pin) { return changes[pin] == 0; });
  if (!is_bus_width(plan.data.size()) && may_lack_clock && !is_named && is_bus_width(choice.data_pins))
    return without_clock();
  if (!is_bus_width(plan.data.size())) {
    throw Error(fmt::format(
        "No clock with a bus beside it was found. The capture has {}. With {} as the clock, {} others "
        "change, and a bus has lanes of 8 or 10. Name them with clock-pin and data-pins.",
        names_of(nets, choice.pins), clock, plan.data.size()));
  }
  const ChangePhases phases = change_phases(states, plan);
  choose_edge(plan, phases, edge);
  plan.period = phases.period;
  return plan;
}

std::pair<double, double> sampling_interval(std::span<const PinState> states) {
  constexpr double kPicosecond = 1e-12;
  std::set<std::int64_t> steps;
  std::int64_t common = 0;
  for (std::size_t i = 2; i < states.size(); ++i) {
    const double step = std::round((states[i].time - states[i - 1].time) / kPicosecond);
    if (std::isnan(step) || step < 1 || step >= 1e6) continue;
    steps.insert(static_cast<std::int64_t>(step));
    common = std::gcd(common, static_cast<std::int64_t>(step));
  }
  if (steps.empty()) return {1, 0};

  // Analysers print their times to the nanosecond or better.
  const auto rounding = static_cast<double>(std::min<std::int64_t>(common, 1000));
  const auto shortest = static_cast<double>(*steps.begin());
  for (int parts = 1; parts <= 64 && shortest / parts > 4 * rounding; ++parts) {
    double interval = shortest / parts;
    const bool fits = std::ranges::all_of(steps, [&](std::int64_t whole) {
      const auto step = static_cast<double>(whole);
      const double count = std::round(step / interval);
      const double error = std::abs(step - count * interval);
      interval = step / count;
      return error <= 2 * rounding;
    });
    if (fits) return {interval * kPicosecond, rounding * kPicosecond};
  }
  return {static_cast<double>(common) * kPicosecond, 0};
}

}  // namespace sdi::pins
