#include "sdi/electrical/signal_limits.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace sdi::electrical {
namespace {

struct LimitRow {
  LimitSet set;
  std::string_view name;
  std::optional<double> minimum;
  std::optional<double> maximum;
  std::string_view clause;
};

using enum LimitSet;

// In mV, ps, per cent and UI on the serial interface; in ns on the SD and half-rate buses, and in clock
// periods on the HD bus. BT.799 repeats BT.656's values.
constexpr auto kLimitRows = std::to_array<LimitRow>({
    {sd_coaxial, "amplitude", 720, 880, "BT.656 Part 3 §6.1.2"},
    {sd_coaxial, "offset", -500, 500, "BT.656 Part 3 §6.1.3"},
    {sd_coaxial, "rise-time", 750, 1500, "BT.656 Part 3 §6.1.4"},
    {sd_coaxial, "fall-time", 750, 1500, "BT.656 Part 3 §6.1.4"},
    {sd_coaxial, "rise-fall-difference", {}, 500, "BT.656 Part 3 §6.1.4"},
    {sd_coaxial, "timing-jitter", {}, 0.2, "BT.656 Part 3 §6.1.5"},
    {sd_coaxial, "alignment-jitter", {}, 0.2, "BT.656 Part 3 §6.1.5"},
    {sd_optical, "rise-time", {}, 1500, "BT.656 Part 3 §7"},
    {sd_optical, "fall-time", {}, 1500, "BT.656 Part 3 §7"},
    {sd_optical, "timing-jitter", {}, 0.135, "BT.656 Part 3 §7"},
    {sd_optical, "alignment-jitter", {}, 0.135, "BT.656 Part 3 §7"},
    {hd_coaxial, "amplitude", 720, 880, "BT.1120 Table 26 item 3"},
    {hd_coaxial, "offset", -500, 500, "BT.1120 Table 26 item 2"},
    {hd_coaxial, "rise-time", {}, 270, "BT.1120 Table 26 item 5"},
    {hd_coaxial, "fall-time", {}, 270, "BT.1120 Table 26 item 5"},
    {hd_coaxial, "rise-fall-difference", {}, 100, "BT.1120 Table 26 item 6"},
    {hd_coaxial, "overshoot", {}, 10, "BT.1120 Table 26 note 5"},
    {hd_coaxial, "droop", {}, 50, "BT.1120 Part 2 §4.3.1"},
    {hd_coaxial, "timing-jitter", {}, 1, "BT.1120 Table 26 item 7"},
    {hd_coaxial, "alignment-jitter", {}, 0.2, "BT.1120 Table 26 item 7"},
    {hd_optical, "rise-time", {}, 270, "BT.1120 Part 2 §4.4"},
    {hd_optical, "fall-time", {}, 270, "BT.1120 Part 2 §4.4"},
    {hd_optical, "timing-jitter", {}, 0.135, "BT.1120 Part 2 §4.4"},
    {hd_optical, "alignment-jitter", {}, 0.135, "BT.1120 Part 2 §4.4"},
    {sd_bus, "clock-width", 15.5, 21.5, "BT.656 Part 2 §3.1"},
    {sd_bus, "clock-jitter", {}, 3, "BT.656 Part 2 §3.1"},
    {sd_bus, "data-timing", 15.5, 21.5, "BT.656 Part 2 §3.2"},
    {hd_bus, "clock-width", 0.39, 0.61, "BT.1120 Tables 4 and 17"},
    {hd_bus, "clock-jitter", {}, 0.04, "BT.1120 Tables 4 and 17"},
    {hd_bus, "data-timing", 0.425, 0.575, "BT.1120 Tables 4 and 17"},
    {half_rate_bus, "clock-width", {}, {}, "BT.1120 Table 4"},
    {half_rate_bus, "clock-jitter", {}, 0.5, "BT.1120 Table 4"},
    {half_rate_bus, "data-timing", -4.5, 4.5, "BT.1120 Figure 3 note 1"},
});

/// SMPTE's coaxial interfaces share their levels and overshoot. In ps and UI.
struct SmpteRow {
  LimitSet set;
  std::string_view standard;
  double bit_rate;
  std::optional<double> fastest_edge;
  double slowest_edge;
  double edge_difference;
  double timing_jitter;
  double alignment_jitter;

  std::array<LimitRow, 9> rows() const {
    return {{{set, "amplitude", 720, 880, standard},
             {set, "offset", -500, 500, standard},
             {set, "rise-time", fastest_edge, slowest_edge, standard},
             {set, "fall-time", fastest_edge, slowest_edge, standard},
             {set, "rise-fall-difference", {}, edge_difference, standard},
             {set, "overshoot", {}, 10, standard},
             {set == st259 ? none : set, "droop", {}, 50, standard},
             {set, "timing-jitter", {}, timing_jitter, standard},
             {set, "alignment-jitter", {}, alignment_jitter, standard}}};
  }
};

constexpr auto kSmpteRows = std::to_array<SmpteRow>({
    {st259, "ST 259", 270e6, 400, 1500, 500, 0.2, 0.2},
    {st424, "ST 424", 2.97e9, {}, 135, 50, 2, 0.3},
    {st2081, "ST 2081-1", 5.94e9, {}, 80, 30, 4, 0.3},
    {st2082, "ST 2082-1", 11.88e9, {}, 45, 18, 8, 0.3},
});

const SmpteRow* smpte_row(LimitSet set) {
  const auto* const row = std::ranges::find(kSmpteRows, set, &SmpteRow::set);
  return row != kSmpteRows.end() ? row : nullptr;
}

/// A capture whose uncertainty is more than this part of a tolerance can show a gross fault, but it cannot
/// show that there is none.
constexpr double kCoarsest = 0.7;

bool is_near(double frequency, double nominal) { return std::abs(frequency / nominal - 1) < 0.02; }

LimitSet bus_limits(const pins::PinTiming& timing) {
  if (timing.period <= 0) return none;
  const double clock = 1 / timing.period;
  if (timing.is_half_rate) return is_near(clock, 36e6) ? half_rate_bus : none;
  return is_near(clock, 27e6) ? sd_bus : is_near(clock, 74.25e6) || is_near(clock, 148.5e6) ? hd_bus : none;
}

/// The end of `extent` that is further from `nominal`.
std::optional<double> worst_of(const Extent& extent, double nominal) {
  if (extent.empty()) return std::nullopt;
  return extent.high - nominal > nominal - extent.low ? extent.high : extent.low;
}

Measurement pin_measurement(const pins::PinTiming& timing, std::string_view name,
                            std::optional<double> seconds) {
  constexpr double kNanoseconds = 1e9;
  const LimitSet set = bus_limits(timing);
  Measurement result = judged(set, name, seconds ? std::optional(*seconds * kNanoseconds) : seconds, "ns");
  for (std::optional<double>* const limit : {&result.minimum, &result.maximum}) {
    if (*limit && set == hd_bus) **limit *= timing.period * kNanoseconds;
  }
  if (!seconds) {
    result.note = timing.period > 0 ? "The capture is too short." : "The capture has no usable time base.";
    return result;
  }
  result.uncertainty = timing.resolution * kNanoseconds;
  if (!result.maximum) return result;
  const double tolerance = result.minimum ? (*result.maximum - *result.minimum) / 2 : *result.maximum;
  if (result.uncertainty > kCoarsest * tolerance && result.verdict() != Verdict::fail) {
    result.value.reset();
    result.note = fmt::format("The capture resolves only {:.3g} ns.", result.uncertainty);
  }
  return result;
}

}  // namespace

LimitSet serial_limits(double bit_rate, Medium medium, Authority authority) {
  const bool is_coaxial = medium == Medium::coaxial;
  for (const SmpteRow& row : kSmpteRows) {
    if (is_coaxial && is_near(bit_rate, row.bit_rate) && (row.set != st259 || authority == Authority::smpte))
      return row.set;
  }
  if (is_near(bit_rate, 270e6)) return is_coaxial ? sd_coaxial : sd_optical;
  if (is_near(bit_rate, 1.485e9) || is_near(bit_rate, 1.44e9)) return is_coaxial ? hd_coaxial : hd_optical;
  return none;
}

std::string_view standard_of(LimitSet set) {
  if (const SmpteRow* const row = smpte_row(set)) return row->standard;
  if (set == sd_coaxial || set == sd_optical) return "BT.656";
  return set == none ? "none" : "BT.1120";
}

Measurement judged(LimitSet set, std::string_view name, std::optional<double> value, std::string_view unit) {
  Measurement result{.name = std::string(name), .value = value, .unit = std::string(unit)};
  const auto look_in = [&](std::span<const LimitRow> rows) {
    for (const LimitRow& row : rows) {
      if (row.set != set || row.name != name) continue;
      result.minimum = row.minimum;
      result.maximum = row.maximum;
      result.clause = row.clause;
    }
  };
  look_in(kLimitRows);
  if (const SmpteRow* const row = smpte_row(set)) look_in(row->rows());
  return result;
}

Measurement judged_bit_rate(LimitSet set, double bit_rate, double uncertainty) {
  Measurement result = judged(set, "bit-rate", bit_rate / 1e6, "Mb/s");
  result.uncertainty = uncertainty / 1e6;
  if (set == none || bit_rate < 1e9) return result;
  // The serial clock is a multiple of the sampling clock, and shares its tolerance.
  const bool has_1250_lines = bit_rate < 1.46e9;
  const double whole = 1485 * std::round(bit_rate / 1.485e9);
  const double nominal = has_1250_lines ? 1440 : bit_rate / 1e6 < whole / 1.0005 ? whole / 1.001 : whole;
  const double tolerance = has_1250_lines ? 1e-6 : 1e-5;
  result.minimum = nominal * (1 - tolerance);
  result.maximum = nominal * (1 + tolerance);
  result.clause = has_1250_lines ? "BT.1120 Table 1 note 1" : "BT.1120 Table 11 note 2";
  result.is_rough = result.uncertainty > kCoarsest * nominal * tolerance;
  if (result.is_rough)
    result.note = fmt::format("The capture is so short that it shows the rate only to {:.2g} ppm.",
                              1e6 * uncertainty / bit_rate);
  return result;
}

std::vector<Measurement> measure_pins(const pins::PinTiming& timing) {
  const std::optional<double> jitter = worst_of(timing.clock_jitter, 0);
  return {
      judged(none, "clock-frequency", timing.period > 0 ? std::optional(1e-6 / timing.period) : std::nullopt,
             "MHz"),
      pin_measurement(timing, "clock-width", worst_of(timing.clock_width, timing.period / 2)),
      pin_measurement(timing, "clock-jitter", jitter ? std::optional(std::abs(*jitter)) : jitter),
      pin_measurement(timing, "data-timing",
                      worst_of(timing.data_delay, timing.is_half_rate ? 0 : timing.period / 2)),
  };
}

std::vector<std::string> bus_failures(const pins::PinTiming& timing) {
  std::vector<std::string> sentences;
  for (const Measurement& m : measure_pins(timing)) {
    if (m.verdict() != Verdict::fail) continue;
    sentences.push_back(fmt::format("The bus's {} reaches {:.4g} {}, outside the limits of {}.", m.name,
                                    m.value.value_or(0), m.unit, m.clause));
  }
  return sentences;
}

}  // namespace sdi::electrical
