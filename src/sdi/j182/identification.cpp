#include "sdi/j182/identification.h"

namespace sdi::j182 {
namespace {

constexpr std::array kStateVolts{0.0, 2.2, 5.0};
constexpr std::array kStateLines{480, 720, 1080};

std::optional<int> state_at(double volts) {
  // Table IV.6 gives 0 V no tolerance. This is halfway to the next state.
  if (volts >= -0.7 && volts <= 0.7) return 0;
  if (volts >= 1.4 && volts <= 2.4) return 1;
  if (volts >= 3.5 && volts <= 5.0) return 2;
  return std::nullopt;
}

}  // namespace

std::array<double, 3> voltages_of(const Identification& identification) {
  const int lines = identification.active_lines;
  return {kStateVolts.at(static_cast<std::size_t>(lines >= 720) + static_cast<std::size_t>(lines >= 1080)),
          kStateVolts.at(identification.is_progressive ? 2 : 0),
          kStateVolts.at(static_cast<std::size_t>(identification.aspect))};
}

std::optional<Aspect> identify_aspect(double volts) {
  const std::optional<int> state = state_at(volts);
  return state ? std::optional(static_cast<Aspect>(*state)) : std::nullopt;
}

std::optional<Identification> identify(const std::array<double, 3>& volts) {
  const std::optional<int> lines = state_at(volts[0]);
  const std::optional<int> scan = state_at(volts[1]);
  const std::optional<Aspect> aspect = identify_aspect(volts[2]);
  if (!lines || !scan || *scan == 1 || !aspect) return std::nullopt;
  return Identification{kStateLines.at(*lines), *scan == 2, *aspect};
}

}  // namespace sdi::j182
