#include "sdi/pins/pin_choice.h"

#include <bit>
#include <utility>

#include "sdi/api.h"
#include "sdi/pins/word_layouts.h"
#include "sdi/raster/timing.h"
#include "sdi/text/strings.h"

namespace sdi::pins {
namespace {

using Levels = std::vector<std::uint64_t>;

constexpr std::size_t kMostBuses = 32;
constexpr std::size_t kMostGroups = 64;
constexpr std::size_t kMostControls = 12;
constexpr std::size_t kMostClocks = 3;
constexpr std::size_t kMostLayoutTrials = 24;
constexpr std::size_t kMostSamplesTried = 1 << 17;
constexpr int kMostWrongPins = 2;

/// Which steps of a recording are the bus's words.
struct Sampling {
  std::optional<Pin> clock;
  std::optional<Pin> valid;
  std::vector<std::uint32_t> steps;
};

/// Scores 8 or 10 pins as a lane, by the timing references that they show under one sampling. Up to two pins
/// may be wrong, so that a faulty bus is still found.
struct LaneTrial {
  PinList pins;
  const Sampling* sampling = nullptr;
  int points = 0;
  int exact = 0;
  std::size_t first = 0;           ///< The clock of the first timing reference.
  std::array<Word, 2> blanking{};  ///< Before a SAV.

  /// Whether it carries only Y or only C, as in HD. In a multiplex the two blanking levels alternate.
  bool is_component() const { return blanking[0] == blanking[1]; }
  bool overlaps(const PinList& others) const {
    return std::ranges::find_first_of(pins, others) != pins.end();
  }
};

/// The words of up to 64 pins.
struct SampledPins {
  SampledPins(PinList group, const Levels& levels, const Sampling& way)
      : pins(std::move(group)), sampling(&way) {
    // The clock may be a channel among the data.
    const auto clock = std::ranges::find(pins, way.clock);
    const std::uint64_t below =
        clock == pins.end() ? ~std::uint64_t{0} : (std::uint64_t{1} << (clock - pins.begin())) - 1;
    if (clock != pins.end()) pins.erase(clock);
    for (const std::uint32_t step : way.steps)
      words.push_back((levels[step] & below) | (levels[step] >> 1 & ~below));
    for (std::size_t at = 0; at + 3 < words.size(); ++at) {
      moving |= words[at] ^ words[at + 1];
      if (std::popcount(words[at] & ~words[at + 1] & ~words[at + 2]) >= 8 - kMostWrongPins)
        falls.push_back(at);
    }
  }

  LaneTrial lane(std::size_t low, std::size_t width) const {
    const auto word = [&](std::size_t at) {
      return static_cast<Word>(words[at] >> low << (kWordBits - width) &
                               (width == 8 ? kTopEightPins : kWordMask));
    };
    const auto repeats = [&](std::size_t at) {
      return at < words.size() - 3 && word(at) == word(at + 2) && word(at + 1) == word(at + 3);
    };
    // An 8-bit source may leave the low pins of ten idle.
    const auto counted = static_cast<Word>(kTopEightPins | (width == 8 ? 0 : moving >> low & 3));
    LaneTrial trial{{&pins[low], &pins[low] + width}, sampling};
    std::array<std::size_t, 3> last{};
    for (const std::size_t at : falls) {
      const auto wrong = static_cast<Word>((~word(at) | word(at + 1) | word(at + 2)) & counted);
      if (std::popcount<Word>(wrong & kTopEightPins) > kMostWrongPins ||
          !(repeats(at - 5) || repeats(at + 8)))
        continue;
      const bool is_exact = wrong == 0 && exact_xyz(word(at + 3));
      if (trial.points == 0) trial.first = at;
      trial.exact += is_exact ? 1 : 0;
      trial.points += 1 + (is_exact ? 3 : 0) + (at - last[2] == last[1] - last[0] ? 2 : 0);
      last = {last[1], last[2], at};
      const bool is_sav = (word(at + 3) & 0x40) == 0;
      if (const std::size_t blank = is_sav ? at - 5 : at + 8;
          repeats(blank) && (is_sav || trial.blanking[0] == 0))
        trial.blanking = {word(blank), word(blank + 1)};
    }
    return trial;
  }

  /// Whether the pins carry several words a clock, or a transceiver's wire bits.
  bool holds_packed_signal() const {
    const int bits = lane_bits_of(pins.size());
    std::vector<std::uint8_t> bytes;
    for (const std::uint64_t levels : words)
      append_lanes(levels, static_cast<int>(pins.size()) / bits, bits, bytes);
    return find_layout(bytes, bits == 8 ? Packing::u8 : Packing::u16le).has_value();
  }

  PinList pins;
  const Sampling* sampling;
  Levels words;
  std::uint64_t moving = 0;
  std::vector<std::size_t> falls;  ///< Where enough pins go from high to low for two clocks.
};

class PinChooser {
 public:
  PinChooser(const PinRecording& recording, const PinOptions& options)
      : recording_(recording), options_(options), names_(recording.nets) {
    if (!options.clock.empty() && !lacks_clock()) clock_ = names_.one_pin(options.clock, "clock");
    if (options.clock.empty()) clock_ = names_.likely_clock();
    if (!options.valid.empty()) valid_ = names_.one_pin(options.valid, "valid signal");
  }

  PinChoice choose(const TimeBase& time_base) {
    list_samplings(time_base);
    std::exception_ptr failure;
    try {
      named_ = options_.data.empty() ? names_.likely_data(clock_) : names_.listed_data(options_.data);
    } catch (const Error&) {
      if (!options_.data.empty()) throw;
      failure = std::current_exception();
    }
    if (std::optional<PinChoice> choice = by_references()) return *choice;
    if (std::optional<PinChoice> choice = by_layouts()) return *choice;
    if (failure) std::rethrow_exception(failure);
    return by_names(time_base);
  }

 private:
  bool lacks_clock() const { return lower_case(trimmed(options_.clock)) == "none"; }
  const Net& net_of(Pin pin) const { return recording_.nets[pin.net]; }

  Levels levels_of(const PinList& pins) const {
    PinRouter router(recording_.nets.size(), pins);
    Levels levels;
    recording_.replay(router, [&](const PinState& state) { levels.push_back(state.levels); });
    return levels;
  }

  PinList single_pins() const {
    PinList pins;
    for (std::size_t net = 0; net < recording_.nets.size(); ++net) {
      if (recording_.nets[net].width == 1) pins.push_back({net, 0});
    }
    return pins;
  }

  /// Each sampling again, with each control as its valid pin.
  void add_gated_samplings(const PinList& controls, const Levels& levels) {
    const std::vector<Sampling> plain = valid_ ? std::exchange(samplings_, {}) : samplings_;
    for (std::size_t valid = valid_ ? controls.size() - 1 : 0; valid < controls.size(); ++valid) {
      for (Sampling sampling : plain) {
        sampling.valid = controls[valid];
        std::erase_if(sampling.steps, [&](std::uint32_t step) { return (levels[step] >> valid & 1) == 0; });
        if (sampling.clock != sampling.valid) samplings_.push_back(std::move(sampling));
      }
    }
  }

  /// Lists the clocks, edges and valid pins to try. The likeliest come first, since the first wins a tie.
  void list_samplings(const TimeBase& time_base) {
    PinList controls = single_pins();
    std::erase_if(controls,
                  [&](Pin pin) { return net_of(pin).changes <= 2 || pin == clock_ || pin == valid_; });
    std::ranges::stable_sort(controls, std::greater{}, [&](Pin pin) { return net_of(pin).changes; });
    controls.resize(std::min(controls.size(), kMostControls));
    if (clock_) controls.insert(controls.begin(), *clock_);
    const std::size_t clocks =
        options_.clock.empty() ? std::min(controls.size(), kMostClocks) : (clock_ ? 1 : 0);
    if (valid_) controls.push_back(*valid_);
    const Levels levels = levels_of(controls);

    for (std::size_t clock = 0; clock < clocks; ++clock) {
      for (const unsigned edges : {0b01U, 0b10U, 0b11U}) {
        Sampling& sampling = samplings_.emplace_back(Sampling{controls[clock]});
        for (std::uint32_t step = 0; step + 1 < levels.size(); ++step) {
          const bool has_edge = ((levels[step] ^ levels[step + 1]) >> clock & 1) != 0;
          if (has_edge && (edges >> (levels[step] >> clock & 1) & 1) != 0) sampling.steps.push_back(step);
        }
      }
    }
    // A free-running analyser that is too slow gives samples that resemble the words but skip some.
    const bool runs_free =
        time_base.is_known && !controls.empty() && 10 * net_of(controls[0]).changes > levels.size();
    if (lacks_clock() || (options_.clock.empty() && !runs_free)) samplings_.push_back(every_sample());
    add_gated_samplings(controls, levels);
    if (time_base.is_on_chip)
      std::ranges::stable_partition(samplings_,
                                    [&](const Sampling& one) { return !one.clock || one.clock == clock_; });
  }

  Sampling every_sample() const {
    Sampling sampling;
    const auto& steps = recording_.steps;
    for (std::uint32_t step = 0; step + 1 < steps.size() && sampling.steps.size() < kMostSamplesTried;
         ++step) {
      sampling.steps.insert(sampling.steps.end(),
                            samples_between(steps[step].time, steps[step + 1].time, recording_.tick), step);
    }
    return sampling;
  }

  /// Runs of pins in which a lane may lie.
  std::vector<PinList> groups() const {
    constexpr std::size_t kGroupPins = 60;
    constexpr std::size_t kGroupStep = 40;
    std::vector<PinList> buses = names_.busy_buses(kMostBuses);
    std::vector<PinList> all;
    for (std::size_t high = 0, count = buses.size(); high < count; ++high) {
      for (std::size_t low = 0; low < count; ++low) {
        const std::size_t width = buses[high].size() + buses[low].size();
        if (high == low || (width != 8 && width != kWordBits)) continue;
        PinList split = buses[low];
        split.insert(split.end(), buses[high].begin(), buses[high].end());
        buses.push_back(std::move(split));
      }
    }
    buses.push_back(single_pins());
    for (const PinList& bus : buses) {
      for (std::size_t low = 0; low + 8 <= bus.size() && all.size() < kMostGroups; low += kGroupStep)
        all.emplace_back(&bus[low], &bus[low] + std::min(kGroupPins, bus.size() - low));
    }
    return all;
  }

  /// The best first. Of two with equal points, the wider comes first.
  std::vector<LaneTrial> lanes_with_references() const {
    std::vector<LaneTrial> lanes;
    for (const PinList& group : groups()) {
      const Levels levels = levels_of(group);
      for (const Sampling& sampling : samplings_) {
        const SampledPins sampled(group, levels, sampling);
        for (const std::size_t width : {kWordBits, 8}) {
          for (std::size_t low = 0; low + width <= sampled.pins.size() && !sampled.falls.empty(); ++low) {
            LaneTrial lane = sampled.lane(low, width);
            if (lane.points > 0 && std::ranges::count(lane.pins, sampling.valid) == 0)
              lanes.push_back(std::move(lane));
          }
        }
      }
    }
    std::ranges::stable_sort(lanes, std::greater{},
                             [](const LaneTrial& lane) { return std::pair(lane.points, lane.pins.size()); });
    return lanes;
  }

  /// All the named lanes as one, if the names leave no doubt that they are a bus.
  LaneTrial named_bus() const {
    LaneTrial best;
    if (!is_bus_width(named_.size()) || (options_.data.empty() && net_of(named_[0]).width == 1 && !clock_))
      return best;
    const Levels levels = levels_of(named_);
    const std::size_t width = lane_bits_of(named_.size());
    for (const Sampling& sampling : samplings_) {
      if (std::ranges::count(named_, sampling.clock) + std::ranges::count(named_, sampling.valid) > 0)
        continue;
      const SampledPins sampled(named_, levels, sampling);
      LaneTrial all = sampled.lane(0, width);
      for (std::size_t low = width; low < named_.size(); low += width)
        all.points += sampled.lane(low, width).points;
      if (all.points > best.points) best = std::move(all);
    }
    best.pins = named_;
    return best;
  }

  std::optional<PinChoice> by_references() const {
    LaneTrial best = named_bus();
    if (!options_.data.empty())
      return best.points > 0 ? std::optional(choice_of(best.pins, *best.sampling)) : std::nullopt;
    const std::vector<LaneTrial> lanes = lanes_with_references();
    if (best.points == 0 && !lanes.empty() && (lanes[0].exact > 0 || named_.empty())) best = lanes[0];
    if (best.points == 0) return std::nullopt;

    PinList data = best.pins;
    const auto partner = std::ranges::find_if(lanes, [&](const LaneTrial& lane) {
      constexpr std::size_t kMostSkew = 3;
      return best.is_component() && lane.is_component() && lane.sampling == best.sampling &&
             lane.pins.size() == data.size() && !lane.overlaps(data) && lane.blanking != best.blanking &&
             lane.first + kMostSkew - best.first <= 2 * kMostSkew;
    });
    if (partner != lanes.end())
      data.insert(partner->blanking > best.blanking ? data.end() : data.begin(), partner->pins.begin(),
                  partner->pins.end());
    PinChoice choice = choice_of(data, *best.sampling);
    const auto rival = std::ranges::find_if(lanes, [&](const LaneTrial& lane) {
      return lane.exact > 0 && !lane.overlaps(data) &&
             names_of(recording_.nets, lane.pins) != names_of(recording_.nets, best.pins);
    });
    if (rival != lanes.end()) choice.rival = rival->pins;
    return choice;
  }

  std::optional<PinChoice> by_layouts() const {
    std::vector<PinList> buses =
        options_.data.empty() ? names_.busy_buses(kMostBuses) : std::vector<PinList>(1, named_);
    std::erase_if(buses, [&](const PinList& bus) { return !is_bus_width(bus.size()); });
    std::size_t trials = 0;
    for (const Sampling& sampling : samplings_) {
      for (const PinList& bus : buses) {
        if (std::ranges::count(bus, sampling.clock) + std::ranges::count(bus, sampling.valid) > 0) continue;
        if (++trials > kMostLayoutTrials) return std::nullopt;
        if (SampledPins(bus, levels_of(bus), sampling).holds_packed_signal()) return choice_of(bus, sampling);
      }
    }
    return std::nullopt;
  }

  PinChoice by_names(const TimeBase& time_base) const {
    if (clock_ || lacks_clock() || (time_base.is_on_chip && is_bus_width(named_.size())))
      return choice_of(named_, {clock_, valid_});
    PinChoice choice{named_, named_.size(), PinChoice::Clocking::by_busiest, valid_};
    if (options_.data.empty() && net_of(named_[0]).width == 1 && !is_bus_width(named_.size())) return choice;
    // The clock is not among the data, so it is the busiest of the other single pins.
    for (const Pin pin : single_pins()) {
      if (choice.pins.size() < 63 && std::ranges::count(named_, pin) == 0) choice.pins.push_back(pin);
    }
    return choice;
  }

  static PinChoice choice_of(PinList data, const Sampling& sampling) {
    using enum PinChoice::Clocking;
    const std::size_t data_pins = data.size();
    if (sampling.clock) data.push_back(*sampling.clock);
    return {std::move(data), data_pins, sampling.clock ? by_pin : by_sample, sampling.valid};
  }

  const PinRecording& recording_;
  const PinOptions& options_;
  PinNames names_;
  std::optional<Pin> clock_;
  std::optional<Pin> valid_;
  PinList named_;
  std::vector<Sampling> samplings_;
};

}  // namespace

PinChoice choose_pins(const PinRecording& recording, const PinOptions& options, const TimeBase& time_base) {
  return PinChooser(recording, options).choose(time_base);
}

}  // namespace sdi::pins
