#include "sdi/analysis/bus_explanations.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>

#include "sdi/pins/wiring.h"
#include "sdi/raster/listing.h"
#include "sdi/raster/timing.h"

namespace sdi {
namespace {

using Action = RepairStep::Action;
using Standing = Explanation::Standing;

constexpr Word kLowPins = 0x003;
constexpr Word kProtectionPins = 0x03C;
constexpr Word kTopPin = 0x200;

/// Makes the guesses about one lane, or all, of a bus of `lanes` lanes that carries `streams` streams.
class Proposer {
 public:
  Proposer(const BusSample& sample, int streams, int lanes, int lane, std::vector<Explanation>& all)
      : sample_(sample), streams_(streams), lanes_(lanes), lane_(lane), all_(all) {}

  void crossed_pins() {
    for (const Word pins : {kWordMask, kTopEightPins}) {
      if ((pins & ~bus()) != 0) continue;
      add("reversed-pins", pins, {step(Action::cross, pins)},
          fmt::format("the bus is reversed: pins D{} to D9{{of}} are in the opposite order", lowest(pins)));
    }
    // A pin that never moves is stuck, not swapped, unless an 8-bit source leaves the low pins idle.
    const Word still = still_pins().all();
    const Word stuck = (still & kLowPins) == 0 ? still : 0;
    for (int a = lowest(bus()); a < kWordBits; ++a) {
      for (int b = a + 1; b < kWordBits; ++b) {
        const auto pins = static_cast<Word>(1 << a | 1 << b);
        if ((pins & stuck) != 0) continue;
        add("swapped-pins", pins, {step(Action::cross, pins)}, about(pins, "swapped"));
      }
    }
  }

  void wrong_pins() {
    for (const Word pins : suspect_pins()) {
      add("inverted-pin", pins, {step(Action::invert, pins)}, about(pins, "inverted"));
      if (pins == bus()) continue;
      add("late-pin", pins, {{Action::late, pins, lanes_, lane_}}, about(pins, "one clock late"));
      add("early-pin", pins, {{Action::early, pins, lanes_, lane_}}, about(pins, "one clock early"));
    }
  }

  void stuck_pins() {
    const auto [low, high] = still_pins();
    // An 8-bit source may leave both low pins still. One alone is a fault.
    const Word still = low | high;
    const Word pins = (still & kLowPins) == kLowPins ? still & ~kLowPins : still;
    if (pins == 0 || std::popcount<Word>(pins & ~kLowPins) > 2) return;
    const Word lows = pins & low;
    const Word highs = pins & high;
    add("stuck-pin", pins, with_pins_set({}, pins),
        (lows != 0 ? about(lows, "stuck low") : "") + (lows != 0 && highs != 0 ? " and " : "") +
            (highs != 0 ? about(highs, "stuck high") : ""))
        .loses_bits = true;
  }

  void shifted_bus() {
    const Word moving = bus() & ~still_pins().all();
    for (const int count : {1, 2}) {
      const auto number = static_cast<Word>(1 << count);
      const std::string_view pins = count == 1 ? "one pin" : "two pins";
      const bool is_byte = count == 2 && !sample_.reading.is_eight_bit();
      const auto lost_below = static_cast<Word>(bus() & ~(bus() << count) & ~kLowPins);
      if (moving >> (kWordBits - count) == 0)
        add("shifted-bus", 0, with_pins_set({step(Action::up, number)}, lost_below),
            is_byte ? "eight bits{of} are on the low pins of ten: D7 to D0, where they belong on D9 to D2"
                    : fmt::format("the bus is shifted: the bits{{of}} are {} too low", pins))
            .loses_bits = !is_byte || lane_ >= 0;
      if ((moving & ~(bus() << count)) == 0)
        add("shifted-bus", 0, with_pins_set({step(Action::down, number)}, kWordMask & ~(kWordMask >> count)),
            fmt::format("the bus is shifted: the bits{{of}} are {} too high, and the top is lost", pins))
            .loses_bits = true;
    }
  }

  void late_lane() {
    if (lane_ < 0) return;
    std::vector<RepairStep> steps;
    for (const std::string_view delay : {"one clock", "two clocks", "three clocks"}) {
      steps.push_back({Action::late, kWordMask, lanes_, lane_});
      add("late-lane", 0, steps, fmt::format("{{lane}} is {} late", delay));
    }
    if (lanes_ > 2)
      add("early-lane", 0, {{Action::early, kWordMask, lanes_, lane_}}, "{lane} is one clock early");
  }

  /// Each clock of `lanes_` words comes several times.
  void repeated_words() {
    constexpr std::size_t kWordsForEachOdd = 2000;
    const int times = streams_ / lanes_;
    const auto is_on_every_stream = [&](const Sighting* sighting) {
      const ConstWords rest = ConstWords(sample_.words).subspan(sighting->places[0]);
      const std::size_t size = std::size_t{4} * streams_;
      return rest.size() >= size && read_timing(rest.first(size)).state == TimingReading::State::exact;
    };
    if (lane_ >= 0 || times < 2 || std::ranges::none_of(sightings(), is_on_every_stream)) return;
    const ConstWords words =
        sample_.is_cut || sample_.sightings[0].count > 1 ? between_sightings() : sample_.words;
    for (int first = 0; first < streams_; ++first) {
      std::size_t odd = 0;
      for (std::size_t at = first; at + streams_ <= words.size() && odd * kWordsForEachOdd <= words.size();
           at += streams_) {
        odd += std::equal(&words[at + lanes_], &words[at] + streams_, &words[at]) ? 0 : 1;
      }
      if (odd * kWordsForEachOdd > words.size()) continue;
      const unsigned kept = ((1U << lanes_) - 1) << first;
      add("repeated-words", 0,
          {{Action::keep, static_cast<Word>((kept | kept >> streams_) & ((1U << streams_) - 1)), streams_}},
          times == 2
              ? "every word is there twice, as when both edges of the clock are sampled, or else two "
                "links carry the same words"
              : fmt::format("every word is there {} times: the sampling clock is not the bus's, or else all "
                            "links carry the same words",
                            times),
          Standing::evident)
          .lanes = 1;
      return;
    }
  }

  void extra_word() {
    if (streams_ != 1) return;
    for (const Word number : {1 << 1, 1 << 2, 1 << 3}) {
      add("extra-word", 0, {{Action::extra, number}},
          fmt::format("every timing reference has an extra {}",
                      sample_.reading.is_eight_bit() ? "byte" : "word"));
    }
  }

  /// Several multiplexes of C and Y take turns word by word. Their protection bits may hold a number.
  void cameras() {
    if (lane_ >= 0 || lanes_ != streams_) return;
    std::set<int> cameras;
    bool are_links = true;  // Links, unlike cameras, have the same XYZ on the same clock.
    for (const Sighting* sighting : sightings()) {
      const std::size_t at = sighting->places.back();
      const auto blank = [&](std::size_t clocks) { return sample_.words[at - clocks * lanes_] & ~0x1F; };
      if (sighting->wrong_pins <= kLowPins && at >= std::size_t{4} * lanes_ && blank(1) == kBlankLuma &&
          blank(2) == kBlankChroma && blank(3) == kBlankLuma && blank(4) == kBlankChroma) {
        cameras.insert(static_cast<int>(at % lanes_));
        const Word xyz = sample_.words[at + std::size_t{3} * lanes_];
        const auto beside = ConstWords(sample_.words).subspan(at + std::size_t{2} * lanes_ + 1);
        are_links &= std::ranges::count(beside.first(std::min<std::size_t>(2 * lanes_ - 1, beside.size())),
                                        xyz) >= lanes_;
      }
    }
    if (cameras.size() < 2 || are_links) return;
    add("interleaved-sources", 0,
        {{Action::flags, kWordMask, lanes_},
         {Action::keep, static_cast<Word>(1 << *cameras.begin()), lanes_}},
        fmt::format("{} sources, such as cameras, are interleaved word by word; this report is on the first",
                    lanes_),
        Standing::evident)
        .lanes = 1;
  }

  void foreign_xyz() {
    if (lane_ >= 0 || lanes_ != streams_) return;
    std::size_t all = 0;
    std::size_t top_low = 0;
    std::size_t unprotected = 0;
    for (const Sighting* sighting : sightings()) {
      if (sighting->wrong_pins > kLowPins) continue;
      const Word xyz = sample_.words[sighting->places[0] + std::size_t{3} * streams_];
      all += sighting->count;
      top_low += (xyz & kTopPin) == 0 ? sighting->count : 0;
      unprotected += exact_xyz(xyz | kTopPin) ? 0 : sighting->count;
    }
    // A rarer flaw is taken for random damage.
    const auto is_usual = [&](std::size_t count) { return 5 * count > all; };
    const std::vector<RepairStep> steps{{Action::flags, kWordMask, lanes_}};
    if (is_usual(unprotected)) {
      add("protection-bits", kProtectionPins, steps,
          "the protection bits of XY are wrong: they are not made, or hold a status or a camera's number",
          Standing::last);
    } else if (is_usual(top_low)) {
      add("status-bit", kTopPin, steps,
          fmt::format("the top bit of XY (bit {}) is low: some decoder chips say so that they have no input",
                      sample_.reading.is_eight_bit() ? 7 : 9),
          Standing::last);
    }
  }

 private:
  /// Timing references move every pin both ways, so one that keeps still through several lines is not driven.
  StuckPins still_pins() const {
    StuckPins still{bus(), bus()};
    const ConstWords body = sample_.body();
    for (std::size_t i = std::max(lane_, 0); i < body.size() && still.all() != 0;
         i += lane_ < 0 ? 1 : lanes_) {
      still.low &= ~body[i];
      still.high &= body[i];
    }
    return still;
  }

  static int lowest(Word pins) { return std::countr_zero(pins); }
  Word bus() const { return sample_.reading.pins(); }
  RepairStep step(Action action, Word numbers) const {
    return {action, numbers, lane_ < 0 ? 1 : lanes_, lane_};
  }
  bool is_on_lane(std::size_t place) const { return lane_ < 0 || static_cast<int>(place % lanes_) == lane_; }

  Explanation& add(std::string_view kind, Word pins, std::vector<RepairStep> steps, std::string text,
                   Standing standing = Standing::common) {
    const int lanes = steps[0].lanes;
    return all_.emplace_back(Explanation{kind, std::move(text), std::move(steps), pins,
                                         lane_ < 0 ? lanes : lanes_, lane_, standing});
  }

  std::vector<const Sighting*> sightings() const {
    std::vector<const Sighting*> own;
    for (const Sighting& sighting : sample_.sightings) {
      if (sighting.streams == streams_ && is_on_lane(sighting.places[0])) own.push_back(&sighting);
    }
    return own;
  }

  /// All of the sample but the garbage around. It begins on a clock.
  ConstWords between_sightings() const {
    const ConstWords body = sample_.body();
    return {body.data(),
            std::max(body.data() + body.size(), &sample_.words[sample_.sightings[0].last_place])};
  }

  std::set<Word> suspect_pins() const {
    std::set<Word> masks;
    for (const Sighting* sighting : sightings())
      masks.insert({sighting->wrong_pins, static_cast<Word>(sighting->wrong_pins & ~kLowPins)});
    masks.erase(0);
    return masks;
  }

  std::vector<RepairStep> with_pins_set(std::vector<RepairStep> steps, Word pins) const {
    if (pins != 0 && lane_ < 0) steps.push_back({Action::stuck, pins, streams_});
    for (int stream = lane_; pins != 0 && stream >= 0 && stream < streams_; stream += lanes_)
      steps.push_back({Action::stuck, pins, streams_, stream});
    return steps;
  }

  /// Such as "pins D2 and D4{of} are swapped (bits 0 and 2 of each byte)".
  std::string about(Word pins, std::string_view state) const {
    if (pins == bus()) return fmt::format("all pins{{of}} are {}", state);
    const auto list = [&](std::string_view prefix, int first) {
      return listing(numbers_of(pins), " and ",
                     [&](int pin) { return fmt::format("{}{}", prefix, pin - first); });
    };
    const bool is_one = std::has_single_bit(pins);
    const std::string bits = fmt::format(" (bit{} {} of each byte)", is_one ? "" : "s", list("", 2));
    return fmt::format("pin{} {}{{of}} {} {}{}", is_one ? "" : "s", list("D", 0), is_one ? "is" : "are",
                       state, sample_.reading.is_eight_bit() ? bits : "");
  }

  const BusSample& sample_;
  int streams_;
  int lanes_;
  int lane_;
  std::vector<Explanation>& all_;
};

constexpr std::array kCauses{&Proposer::crossed_pins, &Proposer::wrong_pins, &Proposer::stuck_pins,
                             &Proposer::shifted_bus,  &Proposer::late_lane,  &Proposer::repeated_words,
                             &Proposer::extra_word,   &Proposer::cameras,    &Proposer::foreign_xyz};

/// Whether enough of the sightings are of this many streams.
bool is_likely(const BusSample& sample, int streams) {
  return std::ranges::any_of(sample.sightings, [&](const Sighting& sighting) {
    return sighting.streams == streams && 4 * sighting.count >= sample.sightings[0].count;
  });
}

}  // namespace

std::vector<Explanation> explanations_for(const BusSample& sample) {
  std::vector<Explanation> all;
  for (const int streams : stream_counts()) {
    for (const int lanes : stream_counts()) {
      if (streams % lanes != 0 || !is_likely(sample, streams)) continue;
      for (int lane = -1; lane < (lanes > 1 ? lanes : 0); ++lane) {
        Proposer proposer(sample, streams, lanes, lane, all);
        for (const auto cause : kCauses) (proposer.*cause)();
      }
    }
  }
  std::set<std::string> repairs;
  std::vector<Explanation> distinct;
  for (Explanation& one : all) {
    if (repairs.insert(BusRepair{{}, one.steps}.text()).second) distinct.push_back(std::move(one));
  }
  return distinct;
}

}  // namespace sdi
