// The receiver on word streams that are damaged or not quite standard, as real hardware gives them.

#include <gmock/gmock.h>

#include <random>

#include "sdi/raster/line.h"
#include "sdi/raster/timing.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// Frames of the ramp as words, to be spoiled. Edits must go from the end of the stream towards its start.
struct Tape {
  Tape(const char* mode, int frames)
      : format(format_named(mode)), words(words_of(ramp_frames(format, frames))) {}

  std::size_t index(int frame, int line, std::size_t word = 0) const {
    return frame * format.frame_words() + (line - 1) * format.line_words() + word;
  }
  void erase(std::size_t first, std::size_t count) {
    words.erase(words.begin() + first, words.begin() + first + count);
  }
  void repeat(std::size_t first, std::size_t count) {
    const WordVector copy(&words[first], &words[first] + count);
    words.insert(words.begin() + first, copy.begin(), copy.end());
  }
  Reception received(Packing packing = Packing::u16le) const { return receive(bytes_of(words, packing)); }

  /// The rows in which a received frame differs from frame `number` of the ramp.
  std::vector<int> wrong_rows(const Reception::Frame& frame, int number) const {
    const PlanarPicture got = frame.picture();
    const PlanarPicture sent = PlanarPicture::ramp(format.mode, number);
    std::vector<int> rows;
    for (int y = 0; y < sent.format.height; ++y) {
      if (got.row(y) != sent.row(y)) rows.push_back(y);
    }
    return rows;
  }

  void expect_clean(const Reception::Frame& frame, int number) const {
    EXPECT_THAT(frame.faults, IsEmpty()) << "frame " << number;
    EXPECT_THAT(wrong_rows(frame, number), IsEmpty()) << "frame " << number;
  }

  Format format;
  WordVector words;
};

TEST(Damage, AStartInFieldTwoPairsTheFieldsRightly) {
  for (const char* const mode : {"625i50", "525i5994", "1080i50"}) {
    Tape tape(mode, 2);
    tape.erase(0, tape.index(0, tape.format.mode.raster.total_lines - 100, 777));
    const Reception reception = tape.received(Packing::packed_be);
    ASSERT_EQ(reception.frames.size(), 2U) << mode;
    EXPECT_TRUE(has_damage(reception.frames[0].faults));
    const int last_row = reception.frames[0].picture().format.height - (mode[0] == '5' ? 2 : 1);
    EXPECT_EQ(reception.frames[0].picture().row(last_row),
              PlanarPicture::ramp(tape.format.mode).row(last_row));
    EXPECT_EQ(reception.frames[0].picture().row(0).front(), kBlankLuma);
    tape.expect_clean(reception.frames[1], 1);
  }
}

TEST(Damage, GarbageAndFalseTimingCodesAreSkipped) {
  const Tape tape("625i50", 1);
  std::mt19937 random(1);
  WordVector garbage = words_of(noise(3'000'000, 1));
  for (std::size_t at = 0; at + 4 < garbage.size(); at += 4 + random() % 600)
    write_timing(Words(garbage).subspan(at, 4), {{}, random() % 2 == 0});
  WordVector lookalike(200'000, kBlankChroma);
  for (std::size_t at = 0; at + 4 < lookalike.size(); at += 68)
    write_timing(Words(lookalike).subspan(at, 4), {{}, at % 136 == 0});
  const Reception reception =
      receive(joined({bytes_of(garbage), bytes_of(lookalike), noise(101, 2), bytes_of(tape.words)}));
  ASSERT_EQ(reception.frames.size(), 1U);
  tape.expect_clean(reception.frames[0], 0);
}

TEST(Damage, VFallingEarlyGivesTheSamePicture) {
  Tape tape("525i5994", 2);
  for (int frame = 0; frame < 2; ++frame) {
    for (int line = 10; line < 283; line = line == 19 ? 273 : line + 1) {
      tape.words[tape.index(frame, line, 3)] = encode_xyz({{line > 265, false}, true});
      tape.words[tape.index(frame, line, 275)] = encode_xyz({{line > 265, false}, false});
    }
  }
  for (const int first_line : {1, 8, 100}) {
    const Reception reception = receive(bytes_of(ConstWords(tape.words).subspan(tape.index(0, first_line))));
    ASSERT_EQ(reception.frames.size(), 2U);
    EXPECT_TRUE(reception.frames[1].signal.has_early_v);
    EXPECT_EQ(tape.wrong_rows(reception.frames[0], 0).empty(), first_line < 20);
    tape.expect_clean(reception.frames[1], 1);
  }
}

TEST(Damage, AFieldOfTheWrongLengthSpoilsOnlyItsFrame) {
  for (const char* const mode : {"625i50", "525i5994", "720p60"}) {
    const Tape clean(mode, 3);
    for (const int frame : {0, 1}) {
      for (const auto& [line, extra] :
           {std::pair{100, 3}, {100, -3}, {500, 2}, {500, -4}, {400, 25}, {200, -30}}) {
        SCOPED_TRACE(testing::Message() << mode << " frame " << frame << " line " << line << " by " << extra);
        Tape tape = clean;
        const std::size_t count = std::abs(extra) * tape.format.line_words();
        extra > 0 ? tape.repeat(tape.index(frame, line), count) : tape.erase(tape.index(frame, line), count);
        const Reception reception = tape.received();
        ASSERT_EQ(reception.frames.size(), 3U);
        EXPECT_TRUE(has_damage(reception.frames[frame].faults));
        tape.expect_clean(reception.frames[frame + 1], frame + 1);
      }
    }
  }
}

TEST(Damage, ALongCutInTheFirstFrameSparesTheSecond) {
  for (const auto& [mode, line, count] :
       {std::tuple{"625i50", 400, 100}, {"525i5994", 100, 50}, {"1080i50", 570, 300}, {"720p60", 100, 400}}) {
    SCOPED_TRACE(mode);
    Tape tape(mode, 3);
    tape.erase(tape.index(0, line), count * tape.format.line_words());
    const Reception reception = tape.received();
    ASSERT_EQ(reception.frames.size(), 3U);
    EXPECT_TRUE(has_damage(reception.frames[0].faults));
    EXPECT_FALSE(reception.frames[0].signal.has_early_v);
    tape.expect_clean(reception.frames[1], 1);
  }
}

TEST(Damage, ALostOrDoubledWordCostsItsLine) {
  for (const auto& [mode, row] : {std::pair{"625i50", 216}, {"720p50", 105}}) {
    const Tape clean(mode, 2);
    for (const Packing packing : {Packing::u16le, Packing::v210, Packing::packed_le}) {
      for (const int extra : {-1, 1, -2, 300}) {
        Tape tape = clean;
        extra > 0 ? tape.repeat(tape.index(0, 131, 1420), extra)
                  : tape.erase(tape.index(0, 131, 1420), -extra);
        if (extra == 300 && mode[0] == '6') continue;  // That would repeat the next EAV too.
        const Reception reception = tape.received(packing);
        ASSERT_EQ(reception.frames.size(), 2U);
        EXPECT_THAT(reception.frames[0].faults,
                    ElementsAre(Fault{FaultKind::line_length, 131, -1, 0, extra}));
        EXPECT_THAT(tape.wrong_rows(reception.frames[0], 0), ElementsAre(row));
        tape.expect_clean(reception.frames[1], 1);
      }
    }
  }
}

TEST(Damage, ABitSlipOnTheWireCostsItsLine) {
  const Tape tape("720p50", 2);
  const ByteVector wire = scrambled(bytes_of(tape.words));
  for (const int bits : {1, -1, 2, -7, 10}) {
    const Reception reception = receive(with_bits_cut(wire, 10 * tape.index(0, 131, 3000), bits));
    ASSERT_EQ(reception.frames.size(), 2U);
    EXPECT_THAT(reception.frames[0].faults,
                ElementsAre(testing::Field(&Fault::kind, FaultKind::line_length)));
    EXPECT_THAT(tape.wrong_rows(reception.frames[0], 0), ElementsAre(105));
    tape.expect_clean(reception.frames[1], 1);
  }
}

TEST(Damage, LinesOfVaryingLengthGiveTheExactPicture) {
  for (const int spread : {3, 130}) {
    Tape tape("525i5994", 2);
    std::mt19937 random(3);
    WordVector varied;
    for (auto line = tape.words.begin(); line != tape.words.end(); line += 1716) {
      varied.insert(varied.end(), line, line + 272 - spread);
      varied.insert(varied.end(), random() % (2 * spread + 1), kBlankChroma);
      varied.insert(varied.end(), line + 272, line + 1716);
    }
    const Reception reception = receive(bytes_of(varied), {}, [] { return 4096; });
    ASSERT_EQ(reception.frames.size(), 2U);
    for (int frame = 0; frame < 2; ++frame) {
      EXPECT_EQ(reception.frames[frame].signal.format, tape.format);
      EXPECT_FALSE(has_damage(reception.frames[frame].faults));
      EXPECT_THAT(tape.wrong_rows(reception.frames[frame], frame), IsEmpty());
    }
  }
}

TEST(Damage, TheSignalComesBackInAnyMode) {
  ByteVector input;
  const std::vector<std::pair<const char*, std::size_t>> modes_and_gaps{
      {"625i50", 3'000'001}, {"625i50", 0},         {"525i5994", 0}, {"720p50", 0},
      {"720p60", 0},         {"720p5994", 500'000}, {"1080i50", 0},  {"1080p25", 0},
      {"1080psf25", 0},      {"1080i60", 0},        {"1035i60", 0},  {"625i50", 0}};
  for (const auto& [mode, gap] : modes_and_gaps) {
    for (const ByteVector& part : {ramp_frames(format_named(mode), 1), noise(gap, 4)})
      input.insert(input.end(), part.begin(), part.end());
  }
  const Reception reception = receive(input);
  ASSERT_EQ(reception.frames.size(), modes_and_gaps.size());
  for (std::size_t i = 0; i < modes_and_gaps.size(); ++i) {
    EXPECT_EQ(reception.frames[i].signal.format.mode.name, modes_and_gaps[i].first);
    EXPECT_THAT(reception.frames[i].faults, IsEmpty()) << i;
    EXPECT_TRUE(reception.frames[i].bytes == ramp_frames(format_named(modes_and_gaps[i].first), 1)) << i;
  }
  EXPECT_THAT(reception.other_faults,
              ElementsAre(Fault{FaultKind::signal_lost}, Fault{FaultKind::signal_lost}));
}

TEST(Damage, ASignalThatStopsShortlyBeforeTheInputDoesIsLost) {
  for (const char* const mode : {"525i5994", "720p50"}) {
    for (const auto& [lines_cut, dead_lines] : {std::pair{0, 7}, {0, 8}, {20, 7}, {20, 8}, {20, 20}}) {
      Tape tape(mode, 2);
      tape.words.resize(tape.words.size() - lines_cut * tape.format.line_words());
      tape.words.resize(tape.words.size() + dead_lines * tape.format.line_words());
      const Reception reception = tape.received(Packing::packed_be);
      EXPECT_EQ(reception.frames.size(), 2U);
      EXPECT_EQ(reception.other_faults, Faults(dead_lines >= 8 ? 1 : 0, {FaultKind::signal_lost}))
          << mode << ", " << lines_cut << " lines cut, " << dead_lines << " dead";
    }
  }
}

TEST(Damage, ADropoutInsideAFrameLeavesOneFrame) {
  for (const char* const mode : {"625i50", "720p50"}) {
    Tape tape(mode, 2);
    std::fill(&tape.words[tape.index(0, 100, 50)], &tape.words[tape.index(0, 150)], 0);
    const Reception reception = tape.received();
    ASSERT_EQ(reception.frames.size(), 2U);
    EXPECT_EQ(tape.wrong_rows(reception.frames[0], 0).size(), 50U);
    EXPECT_TRUE(has_damage(reception.frames[0].faults));
    tape.expect_clean(reception.frames[1], 1);
  }
}

TEST(Damage, ASwitchOnTheSwitchingLineIsCountedAndIsNoDamage) {
  for (const auto& [mode, line] : {std::pair{"625i50", 6}, {"525i5994", 273}, {"720p50", 7}}) {
    for (const int extra : {-37, 90}) {
      Tape tape(mode, 2);
      const std::size_t place = tape.index(1, line, tape.format.line_words() - 700);
      extra > 0 ? tape.repeat(place, extra) : tape.erase(place, -extra);
      const Reception reception = tape.received();
      ASSERT_EQ(reception.frames.size(), 2U);
      EXPECT_THAT(reception.frames[1].faults,
                  ElementsAre(Fault{FaultKind::source_switch, line, -1, 0, extra}));
      EXPECT_THAT(tape.wrong_rows(reception.frames[1], 1), IsEmpty());
    }
  }
}

TEST(Damage, TimingReferencesAreCorrectedOrBridged) {
  const Tape clean("625i50", 1);
  Tape tape = clean;
  tape.words[tape.index(0, 2, 3)] ^= 0x100;
  tape.words[tape.index(0, 23, 3)] ^= 0x0C0;
  std::fill_n(&tape.words[tape.index(0, 100)], 4, kBlankChroma);
  std::fill_n(&tape.words[tape.index(0, 200, 284)], 4, kBlankChroma);
  for (const std::size_t word : {0, 284}) std::fill_n(&tape.words[tape.index(0, 313, word)], 4, kBlankChroma);
  const Reception reception = tape.received();
  ASSERT_EQ(reception.frames.size(), 1U);
  using enum FaultKind;
  EXPECT_THAT(reception.frames[0].faults,
              ElementsAre(Fault{timing_corrected, 2, 3}, Fault{timing_bridged, 23, 3},
                          Fault{timing_bridged, 100, 0}, Fault{timing_bridged, 200, 284},
                          Fault{timing_bridged, 313, 0}, Fault{timing_bridged, 313, 284}));
  EXPECT_TRUE(reception.frames[0].bytes == bytes_of(clean.words));
}

TEST(Damage, OneEavWithTheWrongFieldMovesNothing) {
  for (const int line : {1, 313, 625}) {
    Tape tape("625i50", 3);
    tape.words[tape.index(1, line, 3)] = encode_xyz({{line == 1, true}, true});
    const Reception reception = tape.received();
    ASSERT_EQ(reception.frames.size(), 3U);
    EXPECT_THAT(reception.frames[1].faults, ElementsAre(Fault{FaultKind::timing_flags, line, 3}));
    tape.expect_clean(reception.frames[2], 2);
  }
}

TEST(Damage, AShortFirstLineIsNotTakenForALateStart) {
  for (const int line : {1, 2, 3}) {
    Tape tape("625i50", 1);
    tape.erase(tape.index(0, line, 900), 1);
    EXPECT_THAT(tape.received().frames.at(0).faults,
                ElementsAre(Fault{FaultKind::line_length, line, -1, 0, -1}));
  }
}

TEST(Damage, AFaultInTheFirstLinesDoesNotFoolTheChoiceOfByteOrder) {
  for (const Packing packing : {Packing::u16le, Packing::u16be, Packing::u16le_left, Packing::u16be_left}) {
    Tape tape("720p60", 2);
    const ByteVector cut = bytes_of(tape.words, packing);
    tape.words[tape.index(0, 3, 6)] ^= 0x10;
    for (const Reception& reception : {receive(ConstBytes(cut).subspan(1)), tape.received(packing)}) {
      ASSERT_EQ(reception.frames.size(), 2U);
      EXPECT_EQ(reception.frames[1].signal.format.packing, packing);
      tape.expect_clean(reception.frames[1], 1);
    }
  }
}

TEST(Damage, RandomLowBitsInTimingReferencesDoNotFoolTheChoiceOfByteOrder) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    Tape tape("625i50", 1);
    tape.words.resize(tape.index(0, 30));
    std::mt19937 random(seed);
    for (Word& word : tape.words) word ^= is_reserved(word) ? random() % 4 : 0;
    EXPECT_EQ(tape.received(Packing::u16le_left).frames.at(0).signal.format.packing, Packing::u16le_left)
        << seed;
  }
}

TEST(Damage, ALongBurstOfLegalCodesInsideALineIsFlagged) {
  Tape tape("625i50", 3);
  const WordVector burst(20 * 1728 + 5, 0x155);
  tape.words.insert(tape.words.begin() + tape.index(1, 201, 1000), burst.begin(), burst.end());
  const Reception reception = tape.received();
  ASSERT_EQ(reception.frames.size(), 3U);
  EXPECT_THAT(reception.frames[1].faults,
              ElementsAre(Fault{FaultKind::line_length, 201, -1, 0, 20 * 1728 + 5}));
  tape.expect_clean(reception.frames[2], 2);
}

TEST(Damage, AWrongBitInPackedXyzIsNotTakenForASlip) {
  for (const Packing packing : {Packing::packed_be, Packing::packed_le}) {
    for (int bit = 2; bit < 9; ++bit) {
      Tape tape("625i50", 1);
      for (const int line : {10, 100, 320, 400}) {
        tape.words[tape.index(0, line, 3)] ^= 1 << bit;
        tape.words[tape.index(0, line + 5, 287)] ^= 1 << bit;
      }
      EXPECT_THAT(tape.received(packing).frames.at(0).faults,
                  testing::AllOf(testing::SizeIs(8),
                                 testing::Each(testing::Field(&Fault::kind, FaultKind::timing_corrected))))
          << bit;
    }
  }
}

TEST(Damage, UndefinedLowBitsAndUnusedHighBitsAreIgnored) {
  Tape tape("625i50", 1);
  std::mt19937 random(5);
  for (Word& word : tape.words)
    word = static_cast<Word>((is_reserved(word) ? word ^ (random() & 3) : word) | (random() & 0xFC00));
  const Reception reception =
      receive({reinterpret_cast<const std::uint8_t*>(tape.words.data()), 2 * tape.words.size()});
  ASSERT_EQ(reception.frames.size(), 1U);
  tape.expect_clean(reception.frames[0], 0);
}

TEST(Damage, ASixteenBitBusIsReadWithOneCodedLaneOrSwappedLanes) {
  Format format = format_named("720p60", Packing::u8);
  format.interface = Interface::parallel;
  const ByteVector clean = ramp_frames(format, 1);
  // Timing references on both lanes, on Y alone, and on C alone. Odd variants swap the lanes.
  for (int variant = 0; variant < 6; ++variant) {
    SCOPED_TRACE(variant);
    ByteVector bus = clean;
    for (std::size_t line = 0; variant >= 2 && line < bus.size(); line += 3300) {
      for (const std::size_t at : {0, 2, 4, 6, 732, 734, 736, 738})
        bus[line + at + (variant / 4)] = variant < 4 ? 0x80 : 0x10;
    }
    for (std::size_t i = 0; variant % 2 == 1 && i < bus.size(); i += 2) std::swap(bus[i], bus[i + 1]);
    const Reception reception = receive(bus, {.mode = format.mode});
    ASSERT_EQ(reception.frames.size(), 1U);
    EXPECT_EQ(reception.frames[0].signal.format, format);
    EXPECT_THAT(reception.frames[0].faults, IsEmpty());
    EXPECT_TRUE(reception.frames[0].bytes == bytes_of(words_of(clean, Packing::u8)));
  }
  EXPECT_TRUE(receive(clean, {.lane_order = LaneOrder::luma_first}).frames.at(0).signal.has_swapped_lanes);
}

TEST(Damage, TheRasterOverrulesAPayloadIdThatContradictsIt) {
  Tape tape("720p50", 1);
  const Tape other("1080i50", 1);
  std::copy_n(&other.words[other.index(0, 10, 16)], 22, &tape.words[tape.index(0, 10, 16)]);
  const Reception reception = tape.received();
  EXPECT_EQ(reception.frames.at(0).signal.format, tape.format);
  EXPECT_THAT(reception.frames.at(0).faults, ElementsAre(Fault{FaultKind::payload_id, 10}));
}

/// Spoils frames 1 and 3 of five at random, and cuts off the start of frame 0.
void check_random_damage(const Tape& tape, bool is_wire, unsigned seed) {
  std::mt19937 random(seed);
  const Packing packing =
      is_wire ? Packing::packed_le
              : std::array{Packing::u16le, Packing::v210, Packing::packed_be}.at(random() % 3);
  ByteVector input = bytes_of(tape.words, packing);
  if (is_wire) input = scrambled(input, packing);
  const std::size_t frame_bits = 8 * input.size() / 5;
  const std::size_t line_bits = frame_bits / tape.format.mode.raster.total_lines;
  std::array<bool, 5> may_hide{};
  for (const std::size_t frame : {3, 1}) {
    const std::size_t bit = frame * frame_bits + random() % (frame_bits - 12 * line_bits);
    const int size = 1 + static_cast<int>(random() % (random() % 2 == 0 ? 8 : line_bits));
    if (const unsigned kind = random() % 4; kind == 0) {
      input[bit / 8] ^= 1 << bit % 8;
      may_hide.at(frame) = tape.format.lanes == 1;  // Without EDH, nothing in SD can show it.
    } else if (kind == 1) {
      std::ranges::copy(noise(size, seed), &input[bit / 8]);
      may_hide.at(frame) = tape.format.lanes == 1;
    } else {
      input = with_bits_cut(input, bit, (kind == 2 ? 1 : -1) * (is_wire ? size : (size + 7) / 8 * 8));
    }
  }
  const Reception reception = receive(ConstBytes(input).subspan(random() % (frame_bits / 10)), {},
                                      [&] { return 1 + random() % (1U << (8 + random() % 14)); });
  ASSERT_EQ(reception.frames.size(), 5U);
  for (const int frame : {2, 4}) tape.expect_clean(reception.frames[frame], frame);
  for (const int frame : {0, 1, 3}) {
    EXPECT_TRUE(may_hide.at(frame) || has_damage(reception.frames[frame].faults) ||
                tape.wrong_rows(reception.frames[frame], frame).empty())
        << frame;
  }
}

TEST(Damage, RandomDamageIsFlaggedAndSparesOtherFrames) {
  for (const char* const mode : {"525i5994", "625i50", "720p60"}) {
    const Tape tape(mode, 5);
    for (unsigned seed = 0; seed < 8; ++seed) {
      SCOPED_TRACE(testing::Message() << mode << " seed " << seed);
      check_random_damage(tape, seed % 2 == 0, seed);
    }
  }
}

}  // namespace
}  // namespace sdi::test
