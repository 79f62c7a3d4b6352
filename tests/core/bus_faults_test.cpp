// Wiring faults of a parallel bus: each is named and, where that can be done, repaired.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "sdi/analysis/bus_symptoms.h"
#include "sdi/analysis/pin_diagnosis.h"
#include "tests/support/analysis.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

/// Some lines from the end of vertical blanking into the picture, as a bus carries them.
struct Board {
  Board(const char* mode, Packing bus, int links = 1) : format(format_named(mode)), packing(bus) {
    format.links = links;
    format.mapping = format.mappings().front();
    const WordVector frame = words_of(test_frames(format, 1, {.pattern = TestPattern::ramp}));
    const auto line = static_cast<std::ptrdiff_t>(format.line_words());
    const auto first = frame.begin() + (format.raster().active[0].first - 4) * line - 240;
    words.assign(first, first + 9 * line);
    for (Word& word : words) word &= pins();
  }

  int lanes() const { return format.lanes * format.links; }
  int lowest_pin() const { return packing == Packing::u8 ? 2 : 0; }
  Word pins() const { return kWordMask >> lowest_pin() << lowest_pin(); }

  /// `spoil` takes the word and that of the clock before. `lane` is -1 for all.
  template <class Spoil>
  WordVector spoiled(int lane, Spoil spoil) const {
    WordVector result = words;
    for (std::size_t i = lanes(); i < words.size(); ++i) {
      if (lane < 0 || static_cast<int>(i) % lanes() == lane)
        result[i] = spoil(words[i], words[i - lanes()]) & pins();
    }
    return {result.begin() + 24, result.end()};
  }
  PinDiagnosis diagnose(WordVector bus) const {
    bus.resize(bus.size() / 12 * 12);
    return diagnose_pins(bytes_of(bus, packing));
  }
  std::string verdict(const WordVector& bus) const {
    return diagnose(bus).fault.value_or(WiringFault{}).text;
  }
  std::string of_lane(int lane) const {
    if (lane < 0) return "";
    if (format.lanes == 1) return lane == 0 ? " of link B" : " of link A";
    const std::string link = format.links == 1 ? "" : (lane % 2 == 0 ? " of link B" : " of link A");
    return (lane / format.links == 0 ? " of the C lane" : " of the Y lane") + link;
  }

  Format format;
  Packing packing;
  WordVector words;
};

const std::vector<Board>& boards() {
  static const std::vector<Board> all{{"625i50", Packing::u8},         {"525i5994", Packing::u16le},
                                      {"625i50", Packing::packed_be},  {"720p60", Packing::u16le},
                                      {"1080i50", Packing::u8},        {"1080p60", Packing::v210},
                                      {"525i5994", Packing::u16be, 2}, {"1080i60", Packing::u16le, 2}};
  return all;
}

/// Calls `check(board, lane, pin, name)` for a few lanes and pins of each board.
template <class Check>
void for_some_pins(unsigned seed, Check check) {
  std::mt19937 random(seed);
  for (const Board& board : boards()) {
    for (int round = 0; round < 2; ++round) {
      const int lane = round == 0 || board.lanes() == 1 ? -1 : static_cast<int>(random() % board.lanes());
      const int pin = board.lowest_pin() + static_cast<int>(random() % (kWordBits - board.lowest_pin()));
      SCOPED_TRACE(
          fmt::format("{} {} lane {} pin {}", board.format.mode.name, name_of(board.packing), lane, pin));
      check(board, lane, static_cast<Word>(1 << pin), fmt::format("pin D{}{} is ", pin, board.of_lane(lane)));
    }
  }
}

/// The suggested repair, printed and parsed again, must restore the board's words except at the very ends.
void expect_undone(const Board& board, const WordVector& bus) {
  const PinDiagnosis diagnosis = board.diagnose(bus);
  ASSERT_TRUE(diagnosis.repair);
  BusRepairer repairer(BusRepair::parse(diagnosis.repair.value_or(BusRepair{}).text()));
  const WordVector whole(bus.begin(), bus.begin() + std::ssize(bus) / 12 * 12);
  WordVector words =
      words_of(repairer.push(bytes_of(whole, board.packing), true), repairer.repair().packing());
  for (Word& word : words) word &= board.pins();
  const ConstWords middle = ConstWords(board.words).subspan(100, board.words.size() - 200);
  EXPECT_FALSE(std::ranges::search(words, middle).empty()) << repairer.repair().text();
}

TEST(BusFaults, AStuckPin) {
  for_some_pins(1, [](const Board& board, int lane, Word pin, const std::string& name) {
    EXPECT_THAT(board.verdict(board.spoiled(lane, [&](Word w, Word) { return w & ~pin; })),
                StartsWith(name + "stuck low"));
    EXPECT_THAT(board.verdict(board.spoiled(lane, [&](Word w, Word) { return w | pin; })),
                StartsWith(name + "stuck high"));
  });
}

TEST(BusFaults, AnInvertedPin) {
  for_some_pins(2, [](const Board& board, int lane, Word pin, const std::string& name) {
    const WordVector bus = board.spoiled(lane, [&](Word w, Word) { return w ^ pin; });
    EXPECT_THAT(board.verdict(bus), StartsWith(name + "inverted"));
    expect_undone(board, bus);
  });
  const Board& board = boards()[0];
  EXPECT_EQ(board.verdict(board.spoiled(-1, [](Word w, Word) { return ~w; })), "all pins are inverted");
}

TEST(BusFaults, APinAClockLate) {
  for_some_pins(3, [](const Board& board, int lane, Word pin, const std::string& name) {
    const WordVector bus =
        board.spoiled(lane, [&](Word w, Word before) { return (w & ~pin) | (before & pin); });
    EXPECT_THAT(board.verdict(bus), StartsWith(name + "one clock late"));
    expect_undone(board, bus);
  });
  const Board& board = boards()[0];
  const WordVector late =
      board.spoiled(-1, [](Word w, Word before) { return (w & ~0x40) | (before & 0x40); });
  EXPECT_THAT(board.diagnose(late).fault.value_or(WiringFault{}).evidence, HasSubstr("blanking 90h 00h"));
  EXPECT_THAT(
      board.verdict(board.spoiled(-1, [](Word w, Word before) { return (w & 0x20) | (before & ~0x20); })),
      StartsWith("pin D5 is one clock early"));
}

TEST(BusFaults, PinsSwappedOnOneLane) {
  int checked = 0;
  for_some_pins(4, [&](const Board& board, int lane, Word pin, const std::string& /*name*/) {
    if (lane < 0 || pin == 0x200) return;
    ++checked;
    const PinSwaps swaps{{{std::countr_zero(pin), 9}}};
    const WordVector bus = board.spoiled(lane, [&](Word w, Word) { return swaps.apply(w); });
    EXPECT_THAT(board.verdict(bus), StartsWith(fmt::format("pins D{} and D9{} are swapped",
                                                           std::countr_zero(pin), board.of_lane(lane))));
    expect_undone(board, bus);
  });
  EXPECT_GE(checked, 4);
}

TEST(BusFaults, SwapsThatFitEquallyWellAreAllListed) {
  // ABh and B6h become AEh and B3h, and so do the second field's ECh and F1h with two other pins swapped.
  Board board("625i50", Packing::u8);
  const WordVector frame = words_of(test_frames(board.format, 1));
  board.words.assign(frame.begin() + 8 * 1728, frame.begin() + 18 * 1728);
  const PinSwaps swaps{{{2, 4}}};
  EXPECT_THAT(board.verdict(board.spoiled(-1, [&](Word w, Word) { return swaps.apply(w); })),
              testing::AllOf(HasSubstr("D2 and D4"), HasSubstr(", or else "), HasSubstr("D3 and D8")));
}

TEST(BusFaults, ALaneAClockLate) {
  for (const Board& board : boards()) {
    for (int lane = 0; lane < board.lanes() && board.format.lanes == 2; ++lane) {
      const WordVector bus = board.spoiled(lane, [](Word, Word before) { return before; });
      EXPECT_THAT(board.verdict(bus), StartsWith(board.of_lane(lane).substr(4) + " is one clock late"))
          << board.format.mode.name;
      expect_undone(board, bus);
    }
  }
}

TEST(BusFaults, AShiftedBus) {
  for (const Board& board : {boards()[0], boards()[1], boards()[3], boards()[4]}) {
    SCOPED_TRACE(board.format.mode.name);
    EXPECT_THAT(board.verdict(board.spoiled(-1, [](Word w, Word) { return w >> 1; })),
                HasSubstr("one pin too low"));
    EXPECT_THAT(board.verdict(board.spoiled(-1, [](Word w, Word) { return w << 1; })),
                HasSubstr("one pin too high"));
    EXPECT_THAT(board.verdict(board.spoiled(-1, [](Word w, Word) { return w << 2; })),
                HasSubstr("two pins too high"));
  }
  const ByteVector low = bytes_of(boards()[3].spoiled(-1, [](Word w, Word) { return w >> 2; }));
  const PinDiagnosis diagnosis = diagnose_pins(low, {.input = InputKind::words, .packing = Packing::u16le});
  EXPECT_THAT(diagnosis.fault.value_or(WiringFault{}).text,
              StartsWith("eight bits are on the low pins of ten"));
  EXPECT_FALSE(diagnosis.loses_bits);
}

TEST(BusFaults, EachClockSampledTwice) {
  for (const Board& board : {boards()[0], boards()[1], boards()[3], boards()[4]}) {
    for (const int cut : {0, board.lanes()}) {
      WordVector bus;
      for (auto clock = board.words.begin(); clock != board.words.end(); clock += board.lanes()) {
        for (int time = 0; time < 2; ++time) bus.insert(bus.end(), clock, clock + board.lanes());
      }
      bus.erase(bus.begin(), bus.begin() + cut);
      EXPECT_THAT(board.verdict(bus), StartsWith("every word is there twice")) << board.format.mode.name;
      expect_undone(board, bus);
    }
  }
}

TEST(BusFaults, SamplingOnTheTransition) {
  std::mt19937 random(5);
  for (const Board& board : {boards()[0], boards()[1], boards()[3], boards()[4]}) {
    for (const int rounds : {1, 3}) {
      const WordVector bus = board.spoiled(-1, [&](Word w, Word before) {
        unsigned old = kWordMask;
        for (int i = 0; i < rounds; ++i) old &= random();
        return (w & ~old) | (before & old);
      });
      EXPECT_THAT(board.verdict(bus), HasSubstr("on the data's transition"))
          << board.format.mode.name << rounds;
    }
  }
}

/// Calls `rewrite` on the words so far, each time that they end with an XYZ word.
template <class Rewrite>
WordVector with_codes(const Board& board, Rewrite rewrite) {
  WordVector bus;
  for (std::size_t i = 0; i < board.words.size(); ++i) {
    bus.push_back(board.words[i]);
    if (i >= 3 && is_all_ones(board.words[i - 3]) && board.words[i - 2] == 0 && board.words[i - 1] == 0)
      rewrite(bus);
  }
  return bus;
}

TEST(BusFaults, ForeignTimingCodes) {
  for (const Board& board : {boards()[0], boards()[1]}) {
    for (const int place : {1, 2, 3}) {
      const WordVector bus =
          with_codes(board, [&](WordVector& words) { words.insert(words.end() - place, 0x020); });
      EXPECT_THAT(board.verdict(bus), StartsWith("every timing reference has an extra")) << place;
      expect_undone(board, bus);
    }
    const WordVector status = with_codes(board, [](WordVector& words) { words.back() &= 0x1FF; });
    EXPECT_THAT(board.verdict(status), StartsWith("the top bit of XY"));
    expect_undone(board, status);
    const WordVector bare = with_codes(board, [](WordVector& words) { words.back() &= 0x3C0; });
    EXPECT_THAT(board.verdict(bare), StartsWith("the protection bits"));
    expect_undone(board, bare);
  }
}

TEST(BusFaults, InterleavedCameras) {
  const Board& board = boards()[0];
  for (const auto& [cameras, lag, has_numbers] :
       {std::tuple{2, 500, false}, {4, 332, false}, {2, 0, true}, {4, 0, true}, {4, 712, true}}) {
    WordVector bus(board.words.size() * cameras);
    for (int camera = 0; camera < cameras; ++camera) {
      const WordVector own = with_codes(board, [&, is_numbered = has_numbers](WordVector& words) {
        if (is_numbered) words.back() = (words.back() & 0x3C0) | camera << 2;
      });
      for (std::size_t i = 0; i < own.size(); ++i)
        bus[i * cameras + camera] = own[(i + static_cast<std::size_t>(camera) * lag) % own.size()];
    }
    EXPECT_THAT(board.verdict(bus), StartsWith(fmt::format("{} sources", cameras))) << lag;
    expect_undone(board, bus);
  }
}

TEST(BusFaults, CleanSignalsAreNeverBlamed) {
  std::mt19937 random(6);
  int checked = 0;
  for (const Format& format : standard_formats()) {
    if (random() % 12 != 0 || format.link != Link::single) continue;
    const auto pattern = static_cast<TestPattern>(random() % 5);
    const Packing packing = kBinaryPackings.at(random() % kBinaryPackings.size());
    const ByteVector frame = test_frames(packed_as(format, packing), 1, {.pattern = pattern});
    const std::size_t size = packed_size(packing, format.line_words() * (1 + random() % 12));
    const std::size_t first = random() % (frame.size() - size);
    const PinDiagnosis diagnosis = diagnose_pins(ConstBytes(frame).subspan(first, size));
    const std::string text = diagnosis.fault.value_or(WiringFault{}).text;
    // Without their payload IDs, two links with the same words cannot be told from one, and the text says so.
    if (format.links > 1 && text.ends_with("links carry the same words")) continue;
    EXPECT_EQ(text, "") << format.mode.name << " " << name_of(format.mapping) << " " << name_of(packing)
                        << " " << first << "+" << size;
    ++checked;
  }
  EXPECT_GE(checked, 20);
}

TEST(BusFaults, UnusualButLegalBusesAreNotBlamed) {
  std::mt19937 random(7);
  const Board& sd = boards()[1];
  EXPECT_EQ(sd.verdict(sd.spoiled(-1, [&](Word w, Word) { return (w & 0x3FC) | (random() & 3); })), "");
  EXPECT_EQ(sd.verdict(sd.spoiled(-1, [](Word w, Word) { return w | 3; })), "");
  const Board& hd = boards()[3];
  WordVector swapped = hd.words;
  for (std::size_t i = 0; i < swapped.size(); i += 2) std::swap(swapped[i], swapped[i + 1]);
  EXPECT_EQ(hd.verdict(swapped), "");
  WordVector one_coded = hd.words;
  for (std::size_t i = 0; i + 8 < one_coded.size(); i += 2) {
    if (hd.words[i] != kWordMask || hd.words[i + 2] != 0) continue;
    for (std::size_t clock = 0; clock < 4; ++clock) one_coded[i + 2 * clock] = kBlankChroma;
  }
  EXPECT_EQ(hd.verdict(one_coded), "");
}

/// The diagnosis of a frame that the WordImpairer has spoiled, or of only `lines` lines of it.
std::string pin_verdict(const char* mode, Packing packing, const ImpairmentPlan& plan,
                        std::size_t lines = 0) {
  const Format format = format_named(mode, packing);
  ByteVector bytes = impair_words(test_frames(format, 1, {.pattern = TestPattern::ramp}), format, plan).bytes;
  const std::size_t line_bytes = packed_size(packing, format.line_words());
  const PinDiagnosis diagnosis = diagnose_pins(
      lines == 0 ? bytes : ConstBytes(bytes).subspan(10 * line_bytes + 100, lines * line_bytes));
  return diagnosis.fault.value_or(WiringFault{}).text;
}

TEST(PinDiagnosis, NamesSwappedPins) {
  for (const auto& [a, b] : {std::pair{0, 1}, {0, 9}, {2, 4}, {5, 6}, {7, 8}, {6, 9}}) {
    EXPECT_EQ(pin_verdict("625i50", Packing::u16le, {.swaps = {{{a, b}}}}),
              "pins D" + std::to_string(a) + " and D" + std::to_string(b) + " are swapped");
  }
  EXPECT_EQ(pin_verdict("720p60", Packing::v210, {.swaps = PinSwaps::parse("0:1")}),
            "pins D0 and D1 are swapped");
  EXPECT_THAT(pin_verdict("525i5994", Packing::u8, {.swaps = PinSwaps::parse("2:4")}, 20),
              StartsWith("pins D2 and D4 are swapped (bits 0 and 2 of each byte)"));
}

TEST(PinDiagnosis, NamesAReversedBus) {
  EXPECT_THAT(pin_verdict("625i50", Packing::u16be, {.swaps = PinSwaps::reversal(10)}),
              HasSubstr("reversed: pins D0 to D9"));
  EXPECT_THAT(pin_verdict("625i50", Packing::u8, {.swaps = PinSwaps::reversal(8)}, 20),
              HasSubstr("reversed: pins D2 to D9"));
}

TEST(PinDiagnosis, NamesEachStuckPin) {
  for (int pin = 0; pin < kWordBits; ++pin) {
    const auto mask = static_cast<Word>(1 << pin);
    const std::string name = "pin D" + std::to_string(pin);
    EXPECT_EQ(pin_verdict("625i50", Packing::u16le, {.stuck = {mask, 0}}, 20), name + " is stuck low");
    EXPECT_EQ(pin_verdict("525i5994", Packing::packed_be, {.stuck = {0, mask}}, 20), name + " is stuck high");
  }
}

TEST(PinDiagnosis, BlamesNoPinForOtherDamage) {
  EXPECT_EQ(pin_verdict("625i50", Packing::u16le, {.bit_error_rate = 1e-4}), "");
  EXPECT_EQ(pin_verdict("720p60", Packing::u16le, {.bit_error_rate = 3e-4}, 100), "")
      << "a CRC error on every line";
  EXPECT_EQ(pin_verdict("625i50", Packing::u16le, {.stuck = {3, 0}}), "") << "an 8-bit source";
  EXPECT_EQ(pin_verdict("625i50", Packing::u8, {}, 20), "");
  EXPECT_FALSE(diagnose_pins(noise(20000, 1)).fault);
  const ByteVector two_frames = test_frames(format_named("1080i50"), 2);
  constexpr std::size_t kLine = 10560;
  const ByteVector cut = joined(
      {ConstBytes(two_frames).first(569 * kLine), ConstBytes(two_frames).subspan(869 * kLine, 620 * kLine)});
  EXPECT_FALSE(diagnose_pins(cut).fault) << "a long cut";
  // A swap of D0 with a pin that the timing codes hold low hides some errors in them by chance.
  const Format format = format_named("720p60");
  for (const auto& [rate, seed] : {std::pair{1e-4, 2}, {3e-4, 1}, {3e-4, 3}}) {
    const Impaired noisy = impair_words(test_frames(format, 2), format, {.bit_error_rate = rate}, seed);
    EXPECT_FALSE(diagnose_pins(noisy.bytes).fault) << rate << " " << seed;
  }
}

TEST(PinSwaps, AreUndoneInReverseOrder) {
  const PinSwaps swaps = PinSwaps::parse("D0:D1, 1:2");
  EXPECT_EQ(swaps.apply(1), 4);
  EXPECT_EQ(swaps.undoing_table()[4], 1);
  for (const char* const text : {"2", "2:10", "2-4", "2:4;5:6", "reverse"})
    EXPECT_THROW(PinSwaps::parse(text), Error);
}

TEST(BusRepairs, AreParsedAndDoNotDependOnChunkSizes) {
  const ByteVector bytes = noise(900'001, 8);
  for (const char* const text :
       {"u8,late-4", "v210+8,stuck-9@1/2", "packed-be+3,early-25/2,keep-0/3", "serial+1,up-2"}) {
    const BusRepair repair = BusRepair::parse(text);
    EXPECT_EQ(repair.text(), text);
    WordVector words = repair.reading.words(bytes);
    repair.apply(words);
    BusRepairer repairer(repair);
    ByteVector cut;
    for (const ConstBytes chunk : chunks_of(bytes, 70'001))
      cut = joined({cut, repairer.push(chunk, &chunk.back() == &bytes.back())});
    EXPECT_TRUE(cut == bytes_of(words, repair.packing())) << text;
  }
  for (const char* const text :
       {"u8", "late-4", "hex,late-4", "u8+3,late-4", "u8,late-", "u8,late-x", "u8,late@2/2", "u8,late/0",
        "u8,late/5", "u8,mend", "u8,late-4,", "u8,invert-99", "u8,up-12"}) {
    EXPECT_THROW(BusRepair::parse(text), Error) << text;
  }
}

TEST(BarePictures, AreRecognised) {
  const WordVector frame = words_of(test_frames(format_named("625i50"), 1));
  WordVector picture;
  for (std::ptrdiff_t line = 30; line < 60; ++line)
    picture.insert(picture.end(), frame.begin() + line * 1728 + 288, frame.begin() + (line + 1) * 1728);
  EXPECT_EQ(recognise_bare_picture(bytes_of(picture, Packing::u8)), "UYVY");
  EXPECT_EQ(recognise_bare_picture(bytes_of(picture, Packing::v210)), "v210");
  EXPECT_EQ(recognise_bare_picture(bytes_of(picture)), "10-bit UYVY");
  for (std::size_t i = 0; i < picture.size(); i += 2) std::swap(picture[i], picture[i + 1]);
  EXPECT_EQ(recognise_bare_picture(bytes_of(picture, Packing::u8)), "YUYV");
  EXPECT_FALSE(recognise_bare_picture(noise(50'000, 9)));
  EXPECT_FALSE(recognise_bare_picture(ByteVector(50'000, 0x80)));
}

}  // namespace
}  // namespace sdi::test
