#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "sdi/pins/pin_timing.h"
#include "sdi/report/measurement.h"

namespace sdi::electrical {

/// A set of limits. `none` is for rates that no standard gives any for.
enum class LimitSet {
  none,
  sd_coaxial,
  sd_optical,
  hd_coaxial,
  hd_optical,
  st259,
  st424,
  st2081,
  st2082,
  sd_bus,
  hd_bus,
  half_rate_bus
};

/// Whose limits apply. The two differ in SD alone. Above 1.5 Gb/s the limits are always SMPTE's.
enum class Authority { itu, smpte };

enum class Medium { coaxial, optical };

LimitSet serial_limits(double bit_rate, Medium medium, Authority authority);
/// Of a serial set, such as "BT.656"; or "none".
std::string_view standard_of(LimitSet set);

/// `value` beside its limits and their clause, if the set has any for `name`.
Measurement judged(LimitSet set, std::string_view name, std::optional<double> value, std::string_view unit);

/// In Mb/s. SD has no tolerance.
Measurement judged_bit_rate(LimitSet set, double bit_rate, double uncertainty);

/// Where a cable's loss is stated: 270 MHz in SD (BT.656 Part 3 §6.2.2), half the clock in HD (BT.1120 Table
/// 28).
constexpr double cable_loss_frequency(double bit_rate) { return bit_rate < 1e9 ? 270e6 : bit_rate / 2; }

/// The corners of the jitter filters: f1, f3, and f4 as a part of the clock frequency.
inline constexpr double kTimingJitterCorner = 10;
inline constexpr double kAlignmentJitterCorner = 100e3;
inline constexpr double kBt799AlignmentJitterCorner = 1e3;
inline constexpr double kJitterBandwidth = 0.1;

inline constexpr double kFewestSamplesPerBit = 3;

/// The clock's frequency, width and jitter and the data's timing, against the limits of the bus with that
/// clock.
std::vector<Measurement> measure_pins(const pins::PinTiming& timing);
/// A sentence for each of those that fails.
std::vector<std::string> bus_failures(const pins::PinTiming& timing);

}  // namespace sdi::electrical
