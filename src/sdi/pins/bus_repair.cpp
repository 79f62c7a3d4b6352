#include "sdi/pins/bus_repair.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "sdi/pins/wiring.h"
#include "sdi/raster/listing.h"
#include "sdi/raster/multiplex.h"
#include "sdi/raster/timing.h"
#include "sdi/receiver/word_source.h"
#include "sdi/text/strings.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

/// Marks a word to drop. It is removed only after all steps, so that the others stay on their lanes.
constexpr Word kDroppedWord = 0xFFFF;
constexpr std::string_view kWireBitsName = "serial";

template <class Visit>
void for_each_on_lane(ConstWords words, const RepairStep& step, Visit visit) {
  const std::size_t stride = step.lane < 0 ? 1 : step.lanes;
  for (std::size_t i = std::max(step.lane, 0); i < words.size(); i += stride) visit(i);
}

void cross_pins(Words words, const RepairStep& step) {
  for (Word left = step.numbers; std::popcount(left) > 1;) {
    const int low = std::countr_zero(left);
    const int high = std::bit_width(left) - 1;
    const auto pair = static_cast<Word>(1 << low | 1 << high);
    for_each_on_lane(words, step,
                     [&](std::size_t i) { words[i] ^= pair * ((words[i] >> low ^ words[i] >> high) & 1); });
    left ^= pair;
  }
}

void invert_pins(Words words, const RepairStep& step) {
  for_each_on_lane(words, step, [&](std::size_t i) { words[i] ^= step.numbers; });
}

void undo_lateness(Words words, const RepairStep& step) {
  const std::size_t clock = step.lanes;
  for_each_on_lane(words, step, [&](std::size_t i) {
    // The last clock has no next one, so it borrows from the same component four clocks before.
    const std::size_t from = i + clock < words.size() ? i + clock : (i >= 4 * clock ? i - 4 * clock : i);
    words[i] ^= (words[i] ^ words[from]) & step.numbers;
  });
}

void undo_earliness(Words words, const RepairStep& step) {
  const std::vector<Word> before(words.begin(), words.end());
  const std::size_t clock = step.lanes;
  for_each_on_lane(words, step, [&](std::size_t i) {
    if (i >= clock) words[i] ^= (words[i] ^ before[i - clock]) & step.numbers;
  });
}

void move_up(Words words, const RepairStep& step) {
  const int count = std::countr_zero(step.numbers);
  for_each_on_lane(words, step, [&](std::size_t i) { words[i] = words[i] << count & kWordMask; });
}

void move_down(Words words, const RepairStep& step) {
  const int count = std::countr_zero(step.numbers);
  for_each_on_lane(words, step, [&](std::size_t i) { words[i] >>= count; });
}

TimingCode code_of_flags(unsigned fvh) { return {{(fvh & 4U) != 0, (fvh & 2U) != 0}, (fvh & 1U) != 0}; }

/// Whether the pins of `mask` show 3FF 000 000 from `at` on, with room for XYZ.
bool shows_preamble(ConstWords words, std::size_t at, std::size_t clock, Word mask) {
  return (words[at] & mask) == mask && at + 3 * clock < words.size() &&
         ((words[at + clock] | words[at + 2 * clock]) & mask) == 0;
}

void set_stuck_pins(Words words, const RepairStep& step) {
  const Word sound = kTopEightPins & ~step.numbers;
  const std::size_t clock = step.lanes;
  // Without its top pin, a picture can look like a SAV. A true one is the first after an EAV.
  std::vector<bool> is_sav_due(clock, true);
  for_each_on_lane(words, step, [&](std::size_t at) {
    if (!shows_preamble(words, at, clock, sound)) return;
    for (unsigned fvh = 0; fvh < 8; ++fvh) {
      const TimingCode code = code_of_flags(fvh);
      const std::array<Word, 4> proper{kWordMask, 0, 0, encode_xyz(code)};
      if (((words[at + 3 * clock] ^ proper[3]) & sound) != 0 || (!code.is_eav && !is_sav_due[at % clock]))
        continue;
      for (std::size_t i = 0; i < proper.size(); ++i)
        words[at + i * clock] ^= (words[at + i * clock] ^ proper[i]) & step.numbers;
      is_sav_due[at % clock] = code.is_eav;
      return;
    }
  });
}

void remake_xyz(Words words, const RepairStep& step) {
  const std::size_t clock = step.lanes;
  for_each_on_lane(words, step, [&](std::size_t at) {
    if (!shows_preamble(words, at, clock, kTopEightPins)) return;
    Word& xyz = words[at + 3 * clock];
    xyz = encode_xyz(code_of_flags(xyz >> 6)) | (xyz & 3);
  });
}

void drop_extra_word(Words words, const RepairStep& step) {
  const std::size_t extra = std::countr_zero(step.numbers);
  std::array<Word, 4> others{};
  for (std::size_t at = 0; at + others.size() < words.size() && extra < others.size(); ++at) {
    if (!is_all_ones(words[at])) continue;
    for (std::size_t i = 0; i < others.size(); ++i) others[i] = words[at + i + (i >= extra ? 1 : 0)];
    if (read_timing(others).state != TimingReading::State::exact) continue;
    words[at + extra] = kDroppedWord;
    at += others.size();
  }
}

void drop_padding(Words words, const RepairStep& /*step*/) {
  bool is_before_reference = true;
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    if (*word == 0 && is_before_reference) *word = kDroppedWord;
    is_before_reference = is_all_ones(*word & kWordMask);
  }
}

void keep_lanes(Words words, const RepairStep& step) {
  for (int lane = 0; lane < step.lanes; ++lane) {
    if ((step.numbers >> lane & 1) != 0) continue;
    for (std::size_t i = lane; i < words.size(); i += step.lanes) words[i] = kDroppedWord;
  }
}

struct RepairAction {
  std::string_view name;
  void (*run)(Words, const RepairStep&);
  bool takes_one_number = false;
};

/// In the order of RepairStep::Action.
constexpr auto kRepairActions = std::to_array<RepairAction>({{"cross", cross_pins},
                                                             {"invert", invert_pins},
                                                             {"late", undo_lateness},
                                                             {"early", undo_earliness},
                                                             {"up", move_up, true},
                                                             {"down", move_down, true},
                                                             {"stuck", set_stuck_pins},
                                                             {"flags", remake_xyz},
                                                             {"extra", drop_extra_word, true},
                                                             {"unpad", drop_padding},
                                                             {"keep", keep_lanes}});

void run_steps(const BusRepair& repair, Words words) {
  for (const RepairStep& step : repair.steps)
    kRepairActions.at(static_cast<std::size_t>(step.action)).run(words, step);
}

/// Takes `mark` and the number after it off the end of `item`.
int take_suffix(std::string_view& item, char mark, int otherwise) {
  const std::size_t at = item.rfind(mark);
  if (at == std::string_view::npos) return otherwise;
  const std::optional<std::uint8_t> number = whole_number<std::uint8_t>(item.substr(at + 1));
  if (!number) return otherwise;
  item = item.substr(0, at);
  return *number;
}

std::optional<BusReading> parse_reading(std::string_view item) {
  const int phase = take_suffix(item, '+', 0);
  const std::optional<Packing> packing = item == kWireBitsName ? Packing::packed_le : find_packing(item);
  if (!packing || std::ranges::count(kBinaryPackings, *packing) == 0 ||
      std::ranges::count(WordSource{*packing}.phases(), phase) == 0)
    return std::nullopt;
  return BusReading{*packing, item == kWireBitsName, phase};
}

std::optional<RepairStep> parse_step(std::string_view item) {
  RepairStep step{};
  step.lanes = take_suffix(item, '/', 1);
  step.lane = take_suffix(item, '@', -1);
  const std::size_t dash = std::min(item.find('-'), item.size());
  const auto* const action = std::ranges::find(kRepairActions, item.substr(0, dash), &RepairAction::name);
  if (dash < item.size()) step.numbers = 0;
  for (const char digit : item.substr(std::min(dash + 1, item.size()))) {
    if (digit < '0' || digit > '9' || (step.numbers >> (digit - '0') & 1) != 0) return std::nullopt;
    step.numbers |= 1 << (digit - '0');
  }
  if (action == kRepairActions.end() || step.numbers == 0 ||
      (action->takes_one_number && !std::has_single_bit(step.numbers)) || step.lanes < 1 ||
      step.lanes > kMaxStreams || kWholeClockWords % step.lanes != 0 || step.lane >= step.lanes) {
    return std::nullopt;
  }
  step.action = static_cast<RepairStep::Action>(action - kRepairActions.begin());
  return step;
}

}  // namespace

std::vector<Word> BusReading::words(ConstBytes bytes) const {
  // The first word off a wire serves only to descramble the second.
  const BitPosition first = phase + (is_scrambled ? kWordBits : 0);
  const std::int64_t bits = std::max<std::int64_t>(8 * std::ssize(bytes) - first, 0);
  const PackingGroup group = group_of(packing);
  const std::size_t count = bits * group.words / (8 * group.bytes);
  std::vector<Word> words(packing == Packing::v210 ? count - count % group.words : count);
  if (!words.empty()) WordSource{packing, is_scrambled}.read({bytes, 0, true}, first, words);
  if (is_eight_bit()) std::ranges::for_each(words, [](Word& word) { word &= kTopEightPins; });
  return words;
}

std::size_t BusReading::bytes_of(std::size_t words) const { return packed_size(packing, words) + phase / 8; }

BusRepair BusRepair::parse(std::string_view text) {
  constexpr std::size_t kMostSteps = 32;
  BusRepair repair;
  std::size_t end = std::min(text.find(','), text.size());
  const std::optional<BusReading> reading = parse_reading(text.substr(0, end));
  bool is_valid = reading && end < text.size();
  while (is_valid && end < text.size()) {
    const std::size_t start = end + 1;
    end = std::min(text.find(',', start), text.size());
    const std::optional<RepairStep> step = parse_step(text.substr(start, end - start));
    is_valid = step && repair.steps.size() < kMostSteps;
    if (step) repair.steps.push_back(*step);
  }
  if (!is_valid) {
    throw Error(fmt::format(
        "\"{}\" is no repair of a bus. Give a packing and steps as sdi-probe prints them, such as u8,late-4 "
        "or u16le,invert-5@1/2. A step names each pin once, as one digit; up, down and extra take a single "
        "number.",
        text));
  }
  repair.reading = reading.value_or(BusReading{});
  return repair;
}

std::string BusRepair::text() const {
  std::string text(reading.is_scrambled ? kWireBitsName : name_of(reading.packing));
  if (reading.phase != 0) text += fmt::format("+{}", reading.phase);
  for (const RepairStep& step : steps) {
    text += fmt::format(",{}", kRepairActions.at(static_cast<std::size_t>(step.action)).name);
    if (step.numbers != kWordMask) text += "-" + listing(numbers_of(step.numbers), "");
    if (step.lane >= 0) text += fmt::format("@{}", step.lane);
    if (step.lanes > 1) text += fmt::format("/{}", step.lanes);
  }
  return text;
}

Packing BusRepair::packing() const {
  const auto leaves_eight = [](const RepairStep& step) {
    return step.action == RepairStep::Action::up && step.numbers == 1 << 2 && step.lane < 0;
  };
  return reading.is_eight_bit() || std::ranges::any_of(steps, leaves_eight) ? Packing::u8 : Packing::u16le;
}

void BusRepair::apply(std::vector<Word>& words) const {
  run_steps(*this, words);
  std::erase(words, kDroppedWord);
}

ConstBytes BusRepairer::push(ConstBytes bytes, bool is_last) {
  // A step may look a line back or ahead.
  constexpr std::size_t kMarginBytes = (2 * kMaxLineWords / kWholeClockBytes + 1) * kWholeClockBytes;
  constexpr std::size_t kBlockBytes = 16 * kMarginBytes;
  const PackingGroup group = group_of(repair_.reading.packing);
  const std::size_t margin_words = kMarginBytes / group.bytes * group.words;
  const std::size_t block_words = kBlockBytes / group.bytes * group.words;
  input_.insert(input_.end(), bytes.begin(), bytes.end());
  output_.clear();
  ConstBytes rest = input_;
  while (rest.size() >= kBlockBytes + 2 * kMarginBytes || (is_last && !rest.empty())) {
    const bool is_tail = rest.size() < kBlockBytes + 2 * kMarginBytes;
    std::vector<Word> words =
        repair_.reading.words(is_tail ? rest : rest.first(kBlockBytes + 2 * kMarginBytes));
    run_steps(repair_, words);
    if (!is_tail) words.resize(margin_words + block_words);
    std::fill_n(words.begin(), std::min(given_words_, words.size()), kDroppedWord);
    std::erase(words, kDroppedWord);
    const std::size_t size = packed_size(repair_.packing(), words.size());
    output_.resize(output_.size() + size);
    if (size > 0) write_words(words, repair_.packing(), 0, Bytes(output_).last(size));
    given_words_ = margin_words;
    rest = rest.subspan(is_tail ? rest.size() : kBlockBytes);
  }
  input_.erase(input_.begin(), input_.end() - std::ssize(rest));
  return output_;
}

}  // namespace sdi
