#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "sdi/pins/pin_text.h"

namespace sdi::pins {

/// Up to 64 chosen pins from some time on. Bit i is the i-th of them.
struct PinState {
  double time = 0;
  std::uint64_t levels = 0;
  std::uint64_t unknown = 0;
};

/// Follows chosen pins through the changes of their nets.
class PinRouter {
 public:
  PinRouter(std::size_t nets, const PinList& pins) : first_(nets, kNone), pins_(pins), next_(pins.size()) {
    for (std::size_t place = 0; place < pins.size(); ++place) {
      next_[place] = first_[pins[place].net];
      first_[pins[place].net] = static_cast<std::uint8_t>(place);
      state.unknown |= std::uint64_t{1} << place;
    }
  }

  bool wants(std::size_t net) const { return first_[net] != kNone; }
  void change(std::size_t net, std::uint64_t levels, std::uint64_t unknown) {
    for (std::size_t place = first_[net]; place != kNone; place = next_[place]) {
      state.levels ^= ((state.levels >> place ^ levels >> pins_[place].bit) & 1) << place;
      state.unknown ^= ((state.unknown >> place ^ unknown >> pins_[place].bit) & 1) << place;
    }
  }

  PinState state;

 private:
  static constexpr std::uint8_t kNone = 0xFF;

  std::vector<std::uint8_t> first_;  ///< For each net, the place of one of its pins.
  PinList pins_;
  std::vector<std::uint8_t> next_;  ///< For each place, another with the same net.
};

/// The start of a capture with all its nets, from which the bus and its clock are chosen.
struct PinRecording {
  struct Change {
    std::size_t net;
    std::uint64_t levels;
    std::uint64_t unknown;
  };
  struct Step {
    double time;
    std::size_t changes;  ///< Up to this step.
  };

  bool is_full() const { return steps.size() >= (1U << 17) || changes.size() >= (1U << 20); }

  /// Calls `visit` after each step, and leaves `router` with all the changes.
  template <class Visit>
  void replay(PinRouter& router, Visit visit) const {
    auto step = steps.begin();
    for (std::size_t i = 0; i <= changes.size(); ++i) {
      for (; step != steps.end() && step->changes == i; ++step) {
        router.state.time = step->time;
        visit(router.state);
      }
      if (i < changes.size()) router.change(changes[i].net, changes[i].levels, changes[i].unknown);
    }
  }

  std::vector<Net> nets;
  std::vector<Change> changes;
  std::vector<Step> steps;
  double tick = 0;  ///< The time of one sample, or 0 if each step is one.
};

/// How many samples the state at `time` lasts, for a capture with no clock. An idle time is cut short.
inline std::size_t samples_between(double time, double next, double tick) {
  constexpr double kMostSamples = 16384;
  const double samples = tick > 0 ? (next - time) / tick : 1;
  return samples > 1 ? static_cast<std::size_t>(std::lround(std::min(samples, kMostSamples))) : 1;
}

}  // namespace sdi::pins
