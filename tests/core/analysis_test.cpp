// The Analyzer and its report.

#include <gmock/gmock.h>

#include "sdi/analysis/near_miss.h"
#include "sdi/anc/packet.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/framer.h"
#include "tests/support/analysis.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A frame of test signal whose words can be changed.
class EditedFrame {
 public:
  explicit EditedFrame(const Format& format)
      : format_(format), bytes_(test_frames(format, 1, {.edh = false})) {}

  Words line(int number) {
    return Words(reinterpret_cast<Word*>(bytes_.data()), format_.frame_words())
        .subspan((number - 1) * format_.line_words(), format_.line_words());
  }
  void put(const Packet& packet, int number, std::size_t word, Stream stream = Stream::luma) {
    write_packet(packet, {line(number).subspan(word), static_cast<std::size_t>(format_.lanes), stream}, 0);
  }
  ConstBytes bytes() const { return bytes_; }
  StreamReport report() const { return report_of(bytes_); }
  Faults faults() const {
    Faults found;
    for (const StreamFault& placed : report().faults) found.push_back(placed.fault);
    return found;
  }

 private:
  Format format_;
  ByteVector bytes_;
};

Packet some_packet() { return packet_of_bytes(0x50, 0x01, ByteVector{1, 2, 3}); }

TEST(Analysis, FindsNoFaultInOtherPeoplesSignals) {
  SKIP_WITHOUT_REFERENCE_DATA();
  for (const std::string name :
       {"real/720p5994_lines1-25.u16le", "real/de1soc_525_8bit.bt656", "generator/hd_1080i30_rp198.u16le.xz",
        "generator/hd_1080i30_rp219.u16le.xz", "generator/hd_1080p24_rp219.u16le.xz",
        "generator/hd_720p60_rp219.u16le.xz", "generator/sd_525_bars.u16le.xz",
        "generator/sd_625_bars.u16le.xz", "generator/sd_625_black.u16le.xz",
        "generator/hd_1080i30_rp198.lines5-28.serial_lsbfirst.bin"}) {
    const StreamReport report = report_of(read_file(reference_path("captures/" + name)));
    EXPECT_EQ(report.frames, 1U) << name;
    EXPECT_EQ(report.fault_count(), 0U) << name << "\n" << to_text(report);
  }
}

TEST(Analysis, ListsThePacketsOfABroadcast) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const StreamReport report = report_of(read_file(reference_path("captures/real/720p5994_lines1-25.u16le")));
  std::uint64_t packets = 0;
  for (const auto& [kind, tally] : report.packets) packets += tally.count;
  EXPECT_EQ(packets, read_table(reference_path("captures/real/720p5994_lines1-25.anc.txt")).size());
  EXPECT_EQ(report.audio_groups, 0b11U);
}

TEST(Analysis, FindsNoFaultInAnyMappingOrPacking) {
  std::vector<Format> formats;
  formats.reserve(kBinaryPackings.size());
  for (const Packing packing : kBinaryPackings) formats.push_back(format_named("525i5994", packing));
  formats.push_back(format_named("720p60", Packing::u8));
  formats.push_back({.mode = format_named("1080i60").mode,
                     .interface = Interface::parallel,
                     .lanes = 3,
                     .mapping = Mapping::rgb444_10});
  for (const char* const mode : {"625i50", "1080i60", "1080p60"}) {
    const Format format = format_on_links(mode, 2);
    for (const Mapping mapping : format.mappings()) formats.emplace_back(format).mapping = mapping;
  }
  for (const Format& format : formats) {
    const StreamReport report =
        report_of(test_frames(format, format.lanes == 1 ? 2 : 1, {.pattern = TestPattern::ramp}));
    EXPECT_GT(report.frames, 0U);
    EXPECT_EQ(report.fault_count(), 0U) << name_of(format.mapping) << "\n" << to_text(report);
  }
}

TEST(Analysis, PlacesPacketsThatAreDamagedOrOutOfPlace) {
  EditedFrame frame(format_named("720p60"));
  frame.put(some_packet(), 8, 16);
  frame.put(some_packet(), 100, 16);
  frame.put(some_packet(), 101, 40);
  frame.put(some_packet(), 102, 16);
  frame.line(102)[29] ^= 1;
  EXPECT_THAT(frame.faults(), ElementsAre(Fault{FaultKind::packet_placement, 8, 17},
                                          Fault{FaultKind::packet_placement, 101, 41},
                                          Fault{FaultKind::packet_checksum, 102, 17}));
}

TEST(Analysis, FindsWrongParityAndReservedCodesInsidePackets) {
  EditedFrame frame(format_named("720p60"));
  frame.put({0x041, parity_word(0x05), {0x200}}, 100, 16);
  frame.put({parity_word(0x50), parity_word(0x01), {0x200, 0x002}}, 101, 16);
  EXPECT_THAT(frame.faults(), ElementsAre(Fault{FaultKind::packet_parity, 100, 23},
                                          Fault{FaultKind::packet_reserved_code, 101, 31}));
  EXPECT_THAT(to_text(frame.report()), HasSubstr("041h for 241h"));
}

TEST(Analysis, ShowsTimecodes) {
  const Format format = format_named("720p5994");
  ByteVector bytes;
  for (const Timecode& timecode : {Timecode{9, 59, 59, 59, true}, Timecode{10, 0, 0, 0, true}}) {
    EditedFrame frame(format);
    frame.put(timecode_packet(timecode, format.mode.rate, 0).value_or(Packet{}), 9, 16);
    bytes = joined({bytes, frame.bytes()});
  }
  EXPECT_THAT(to_text(report_of(bytes)), HasSubstr("Timecode: 09:59:59;59 to 10:00:00;00\n"));
}

TEST(Analysis, BlankingAtThe422LevelsIsOnlyNotedInOtherMappings) {
  for (const auto& [links, mapping] : {std::pair{2, Mapping::rgb444_12},
                                       {2, Mapping::rgba4444_10},
                                       {2, Mapping::ycbcr422_12},
                                       {1, Mapping::rgb444_12}}) {
    const Format format = format_on_links("1080i60", links, mapping);
    const LineLayout layout(format);
    ByteVector bytes = test_frames(format, 1);
    const ByteVector usual = bytes;
    Framer(format).write_frame(bytes, [&, lines = FrameLines(format)](const Line& line) mutable {
      const ConstLine source = lines.read(usual, line.number);
      for (int link = 0; link < line.links; ++link) {
        const bool is_active = format.raster().is_active(line.number);
        for (std::size_t i = layout.hanc; i < layout.words; ++i) {
          const bool is_kept = i >= layout.sav ? i < layout.active || is_active
                                               : line.number == 10 && i % 2 == 1 && i < layout.hanc + 22;
          line.words(link)[i] = is_kept ? source.words(link)[i] : (i % 2 == 0 ? kBlankChroma : kBlankLuma);
        }
      }
    });
    const StreamReport report = report_of(bytes);
    EXPECT_EQ(report.fault_count(), 0U) << to_text(report);
    EXPECT_EQ(report.signal.value_or(Signal{}).format.mapping, mapping);
    EXPECT_THAT(report.notes, ElementsAre(HasSubstr("C 200 and Y 040")));
  }
}

TEST(Analysis, ChecksBlankingBesideAPacket) {
  EditedFrame frame(format_named("720p60"));
  frame.put(some_packet(), 100, 16);
  frame.line(100)[20] = 0x201;
  frame.line(101)[50] = 0;
  EXPECT_THAT(frame.faults(), ElementsAre(Fault{FaultKind::blanking_level, 100, 20},
                                          Fault{FaultKind::reserved_code, 101, 50}));
}

TEST(Analysis, NotesWhatIsLegalButUnusual) {
  EditedFrame frame(format_named("625i50"));
  for (std::size_t i = 300; i < 1700; i += 2) frame.line(19)[i + 1] = i % 16 < 8 ? 0x300 : 0x040;
  for (std::size_t i = 4; i < 284; ++i) frame.line(200)[i] |= i % 3;
  const StreamReport report = frame.report();
  EXPECT_EQ(report.fault_count(), 0U);
  EXPECT_THAT(report.notes, testing::UnorderedElementsAre(HasSubstr("waveforms"), HasSubstr("low bits")));
}

TEST(Analysis, FindsWrongParityInTwelveBitSamples) {
  EditedFrame frame(format_on_links("1080i60", 2, Mapping::rgb444_12));
  frame.line(100)[2002] ^= 4;
  EXPECT_THAT(frame.faults(), testing::Contains(Fault{FaultKind::parity, 100, 1001, 1}));
}

TEST(Analysis, FindsAPayloadIdOfAnotherRaster) {
  EditedFrame frame(format_named("720p60"));
  frame.put(packet_of_bytes(0x41, 0x01, ByteVector{0x85, 0x06, 0x20, 0x01}), 10, 16);
  EXPECT_THAT(frame.faults(), ElementsAre(Fault{FaultKind::payload_id, 10}));
}

TEST(Analysis, TheEndsOfTheInputAreNoFaultButAHoleIs) {
  const Format format = format_named("625i50");
  ByteVector bytes = test_frames(format, 5);
  const std::size_t frame = format.frame_bytes();
  const ConstBytes middle = ConstBytes(bytes).subspan(frame / 3 + 1, 4 * frame);
  const StreamReport cut = report_of(middle);
  EXPECT_EQ(cut.frames, 5U);
  EXPECT_EQ(cut.fault_count(), 0U);

  std::ranges::fill(Bytes(bytes).subspan(frame + 2 * 1728 * 99, 2 * frame), 0);
  bytes[4 * frame + 2 * 1728 * 49 + 6] ^= 4;
  EXPECT_THAT(to_text(report_of(bytes)),
              testing::AllOf(HasSubstr("frame 1, line 100: signal lost"),
                             HasSubstr("frame 4, line 50, word 3: one wrong bit")));
}

TEST(Analysis, ThePictureChecksumSeesThePictureAlone) {
  const Format format = format_named("625i50");
  EditedFrame frame(format);
  const std::uint32_t plain = frame.report().picture_checksums.at(0);
  frame.put(some_packet(), 15, 288);
  EXPECT_EQ(frame.report().picture_checksums.at(0), plain);
  frame.line(623).back() ^= 1;
  EXPECT_NE(frame.report().picture_checksums.at(0), plain);
}

TEST(Analysis, ExplainsTimingReferencesThatMakeNoSignal) {
  const auto explained = [](const auto& spoil, Packing packing = Packing::u16le) {
    const WordVector frame = words_of(test_frames(format_named("625i50"), 1));
    WordVector words;
    for (std::ptrdiff_t number = 0; number < 625; ++number) {
      WordVector line(frame.begin() + number * 1728, frame.begin() + (number + 1) * 1728);
      spoil(line);
      words.insert(words.end(), line.begin(), line.end());
    }
    words.resize(words.size() / 12 * 12);
    const ByteVector bytes = bytes_of(words, packing);
    EXPECT_TRUE(receive(bytes).frames.empty());
    return explain_near_miss(bytes).value_or("");
  };
  EXPECT_EQ(explained([](WordVector& line) { line.pop_back(); }, Packing::packed_be),
            "As packed-be words it has timing references, but lines have 1727 words, and the 1439 from SAV "
            "to EAV are no whole pairs of pixels. 625i50 has 1728 and 1440.");
  EXPECT_THAT(explained([](WordVector& line) {
                line[3] &= 0x3C0;
                line[287] &= 0x3C0;
              }),
              HasSubstr("protection bits are wrong: with the F, V and H of 280, XYZ is 2AC"));
  EXPECT_THAT(explained([](WordVector& line) { line[284] = kBlankChroma; }), HasSubstr("none is a SAV"));
  EXPECT_THAT(explained([](WordVector& line) {
                line[3] = 0x2D8;
                line[287] = 0x2AC;
                line.resize(1000);
              }),
              HasSubstr("V never changes"));
  EXPECT_FALSE(explain_near_miss(noise(200'000, 1)));
}

TEST(Analysis, PlacesTheFaultsOfWordsThatComeOneAtATime) {
  const Format format = format_named("525i5994");
  WordVector words = words_of(test_frames(format, 2));
  words[format.frame_words() + 99 * format.line_words() + 1000] = 0x3FF;
  Analyzer first;
  EXPECT_EQ(first.verdict().outcome, StreamVerdict::Outcome::unproven);
  first.push_words(ConstWords(words).first(format.frame_words() - 9));
  Analyzer analyzer = std::move(first);
  for (const Word word : ConstWords(words).subspan(format.frame_words() - 9)) analyzer.push_words({&word, 1});
  analyzer.finish();
  EXPECT_EQ(analyzer.frames(), 2U);
  EXPECT_EQ(analyzer.signal()->format, format);
  EXPECT_EQ(analyzer.verdict().outcome, StreamVerdict::Outcome::faulty);
  ASSERT_EQ(analyzer.fault_count(), 2U);
  EXPECT_EQ(analyzer.faults()[0].frame, 1U);
  EXPECT_EQ(analyzer.faults()[0].fault, (Fault{FaultKind::reserved_code, 100, 1000}));
  EXPECT_EQ(analyzer.faults()[1].fault.kind, FaultKind::edh);
  EXPECT_EQ(analyzer.faults()[1].field, 1);
  EXPECT_THAT(analyzer.text(), HasSubstr("frame 1, line 100, word 1000: reserved code"));
  EXPECT_THROW(analyzer.push_frame(format, ByteVector(10)), Error);
}

TEST(Report, AWrongWordIsShownOnlyWithItsOwnFault) {
  StreamReport report;
  FrameAnalysis analysis{.faults = {{FaultKind::audio_corrected, 100, 16}}};
  analysis.add_wrong_word({FaultKind::reserved_code, 100, 16}, {0x000, 0x200});
  report.add_frame(0, {.format = format_named("1080i50")}, analysis);
  ASSERT_EQ(report.faults.size(), 2U);
  EXPECT_EQ(report.faults[0].word, std::nullopt);
  EXPECT_EQ(report.faults[1].word, (WrongWord{0x000, 0x200}));
}

TEST(Report, AFloodOfChangesLeavesRoomForOtherNotes) {
  StreamReport report;
  for (int frame = 0; frame < 100; ++frame)
    report.add_frame(frame, {.format = {.mode = standard_modes()[frame % 2]}}, {});
  report.add_note("The file is cut short.");
  EXPECT_THAT(report.notes,
              testing::IsSupersetOf({"Later changes are not listed.", "The file is cut short."}));
}

TEST(Report, FoldsRepeatsAndStaysBounded) {
  StreamReport report;
  for (std::uint64_t frame = 0; frame < 100; ++frame) {
    for (int line = 21; line <= 560; ++line) report.add_fault({frame, {FaultKind::crc, line}});
  }
  report.add_fault({100, {FaultKind::line_length, 131, -1, 0, -1}});
  EXPECT_EQ(report.faults.size(), 10001U);
  EXPECT_EQ(to_text(report),
            "frames 0-17, lines 21-560: CRC error (9720 times)\n"
            "frame 18, lines 21-300: CRC error (280 times)\n"
            "frame 100, line 131: line is 1 word short\n"
            "and 44000 more of the kind crc\n");
}

}  // namespace
}  // namespace sdi::test
