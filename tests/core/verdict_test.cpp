// What a report claims, and what it says it has assumed or could not check.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/analysis/examined_file.h"
#include "sdi/analysis/raw_words.h"
#include "sdi/analysis/stream_report.h"
#include "tests/support/analysis.h"

namespace sdi::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

ExaminedFile file_of(ConstBytes bytes, const ReceiverOptions& options = {}) {
  return ExaminedFile({"file", [bytes]() mutable { return std::exchange(bytes, {}); }, options});
}

/// As sdi-probe makes it.
StreamReport probed(ConstBytes bytes, const ReceiverOptions& options = {}) {
  ExaminedFile file = file_of(bytes, options);
  Analyzer analyzer(file.options());
  file.feed(analyzer.receiver());
  analyzer.finish();
  file.describe(analyzer.report());
  return analyzer.report();
}

/// `count` words of a test signal from word `word` of `line`.
WordVector excerpt_of(const Format& format, int line, int word, int count) {
  return words_at(format, test_frames(format, 1, {.pattern = TestPattern::ramp}), line, word, count);
}

std::vector<std::string_view> names_of(const std::vector<Mode>& modes) {
  std::vector<std::string_view> names(modes.size());
  std::ranges::transform(modes, names.begin(), &Mode::name);
  return names;
}

/// A CSV with a clock of `clock` Hz, as an analyser at `rate` Hz sees it.
ByteVector analyser_csv(ConstWords words, int lanes, double clock, double rate) {
  std::string text = lanes == 1 ? "Time [s],clk,d[9:0]\n" : "Time [s],clk,c[9:0],y[9:0]\n";
  for (int sample = 0; lanes * (sample * clock / rate + 1) < static_cast<double>(words.size()); ++sample) {
    const auto half = static_cast<std::size_t>(2 * sample * clock / rate);
    text += fmt::format("{:.12f},{}", sample / rate, half % 2);
    for (int lane = 0; lane < lanes; ++lane) text += fmt::format(",0x{:03X}", words[half / 2 * lanes + lane]);
    text += '\n';
  }
  return {text.begin(), text.end()};
}

TEST(Verdict, IsCleanOnlyForAWholeFrameOfAKnownSignal) {
  const Format format = format_named("720p50");
  const ByteVector frame = test_frames(format, 1);
  const StreamVerdict whole = verdict_on(probed(frame));
  EXPECT_EQ(whole.outcome, StreamVerdict::Outcome::clean);
  EXPECT_EQ(whole.sentence, "No faults.");
  EXPECT_THAT(whole.assumptions, IsEmpty());
  EXPECT_THAT(whole.unchecked, IsEmpty());

  const StreamVerdict part = verdict_on(probed(ConstBytes(frame).first(frame.size() / 10)));
  EXPECT_EQ(part.outcome, StreamVerdict::Outcome::unproven);
  EXPECT_THAT(part.unchecked, ElementsAre(HasSubstr("less than a frame")));

  const Format camera = Format::of(custom_mode(Family::bt656, {64, 100, 30, {}, {{{5, 28}, {}}}}, {30}));
  const StreamReport custom = probed(ramp_frames(camera, 4));
  EXPECT_EQ(verdict_on(custom).outcome, StreamVerdict::Outcome::unproven);
  EXPECT_THAT(to_text(custom), AllOf(Not(HasSubstr("No faults")), HasSubstr("Assumed: "),
                                     HasSubstr("Not checked: The raster"), HasSubstr("no EDH")));
}

TEST(Verdict, SaysWhatEightBitsAndAFragmentHide) {
  const StreamReport sd = probed(bytes_of(excerpt_of(format_named("625i50"), 100, 0, 17280), Packing::u8));
  EXPECT_THAT(verdict_on(sd).assumptions, Contains(HasSubstr("the first is taken for line")));
  EXPECT_THAT(to_text(sd), Not(HasSubstr("begins at line")));

  const StreamReport hd = probed(bytes_of(excerpt_of(format_named("1080p60"), 100, 0, 44000), Packing::u8));
  EXPECT_THAT(verdict_on(hd).unchecked, Contains(HasSubstr("eight bits lack part of each CRC")));
  EXPECT_THAT(to_text(hd), HasSubstr("begins at line 100"));
  EXPECT_THAT(names_of(hd.modes_that_fit()), testing::IsSupersetOf({"1080p60", "1080p30", "1080i60"}));
}

TEST(Verdict, UsesTheFilesClock) {
  const WordVector words = excerpt_of(format_named("1080p60"), 100, 0, 22100);
  EXPECT_THAT(names_of(probed(analyser_csv(words, 2, 148.5e6, 297e6)).modes_that_fit()),
              ElementsAre("1080p60"));
  // A simulator's period of 6.8 ns.
  EXPECT_THAT(names_of(probed(analyser_csv(words, 2, 147e6, 294e6)).modes_that_fit()),
              ElementsAre("1080p5994", "1080p60"));
}

TEST(Verdict, BlamesAnAnalyserThatIsTooSlow) {
  const WordVector sd = excerpt_of(format_named("625i50"), 20, 0, 12000);
  for (const double rate : {24e6, 40e6, 50e6})
    EXPECT_THAT(to_text(probed(analyser_csv(sd, 1, 27e6, rate))), HasSubstr("sampling is too slow")) << rate;
  const StreamReport fast_enough = probed(analyser_csv(sd, 1, 27e6, 100e6));
  EXPECT_EQ(fast_enough.fault_count(), 0U);
  EXPECT_THAT(names_of(fast_enough.modes_that_fit()), ElementsAre("625i50"));
  EXPECT_THAT(
      to_text(probed(analyser_csv(excerpt_of(format_named("720p60"), 20, 0, 20000), 2, 74.25e6, 100e6))),
      AllOf(HasSubstr("sampling is too slow"), HasSubstr("74.25 MHz")));
}

TEST(Verdict, GivesValuesInTheWidthOfTheBus) {
  WordVector words = excerpt_of(format_named("625i50"), 20, 0, 17280);
  words[5 * 1728 + 100] = 0x240;
  EXPECT_THAT(to_text(probed(bytes_of(words, Packing::u8))),
              HasSubstr("line 25, word 100: blanking is not at its level: 90h for 80h\n"));
  EXPECT_THAT(to_json(probed(bytes_of(words))),
              AllOf(HasSubstr(R"("found": "240h")"), HasSubstr(R"("proper": "200h")")));
}

TEST(Verdict, CountsFourDataStreamsOn6G) {
  const Format format = format_named("2160p30");
  WordVector words = excerpt_of(format, 8, 0, 50 * 17600);
  words[40 * 17600 + 8000] ^= 0x10;
  EXPECT_THAT(to_text(probed(bytes_of(words))),
              HasSubstr("link D, line 48: CRC error in the C stream (data stream 4)"));
}

TEST(Verdict, NamesTheStreamOfEachFaultOn12G) {
  const Format format = format_named("2160p60");
  WordVector words = excerpt_of(format, 8, 0, 50 * 17600);
  EXPECT_THAT(to_text(probed(bytes_of(words))),
              AllOf(testing::StartsWith("2160p60 on 12G"), HasSubstr("No faults"),
                    HasSubstr("Payload ID CE CB 80 01: 2160 lines on 12G, 60 Hz progressive")));
  // BT.2077 sends the data streams in the order 8, 4, 6, 2, 7, 3, 5, 1.
  for (int place = 0; place < 8; ++place) words[(40 + place) * 17600 + 8000 + place] ^= 0x10;
  const std::string text = to_text(probed(bytes_of(words)));
  for (const char* const fault : {"link D, line 48: CRC error in the C stream (data stream 8)",
                                  "link B, line 49: CRC error in the C stream (data stream 4)",
                                  "link C, line 54: CRC error in the Y stream (data stream 5)",
                                  "link A, line 55: CRC error in the Y stream (data stream 1)"}) {
    EXPECT_THAT(text, HasSubstr(fault));
  }
  const ByteVector bytes = bytes_of(words);
  const ByteVector clean = bytes_of(excerpt_of(format, 9, 0, 48 * 17600));
  ExaminedFile ours = file_of(bytes);
  ExaminedFile theirs = file_of(clean);
  EXPECT_THAT(list_first_difference(ours, theirs).text,
              testing::StartsWith("frame 0, link D, line 48, word 2000:"));
}

TEST(Verdict, TellsASignalThatEndsFromAnInputThatDoes) {
  const Format format = format_named("525i5994");
  ByteVector bytes = test_frames(format, 2);
  bytes.resize(bytes.size() - 20 * format.line_words() * sizeof(Word));
  EXPECT_THAT(to_text(probed(bytes)),
              AllOf(HasSubstr("No faults"), HasSubstr("The input ends inside frame 1")));
  bytes.resize(2 * format.frame_words() * sizeof(Word));
  EXPECT_THAT(to_text(probed(bytes)), AllOf(HasSubstr("frame 1, line 506: signal lost"),
                                            HasSubstr("The signal ends inside frame 1")));
}

TEST(ShortCaptures, AreDescribed) {
  const ByteVector bytes = bytes_of(excerpt_of(format_named("625i50"), 30, 1700, 1024), Packing::u8);
  const StreamReport report = probed(bytes);
  EXPECT_EQ(verdict_on(report).outcome, StreamVerdict::Outcome::unproven);
  EXPECT_THAT(to_text(report),
              testing::StartsWith("A short capture, 8-bit words: 1024 words with 2 timing references\n"
                                  "word 28: EAV: F=0 V=0 H=1 (9Dh)\n"
                                  "word 312: SAV: F=0 V=0 H=0 (80h), 284 words after the EAV\n"
                                  "Modes that fit: 625i50.\n"
                                  "The capture is too short"));
  EXPECT_EQ(probed(bytes, {.mode = find_mode("625i50")}).fault_count(), 0U);
  EXPECT_THAT(to_text(probed(bytes, {.mode = find_mode("525i5994")})),
              HasSubstr("do not fit 525i59.94, which has 272 words from EAV to SAV"));
  ExaminedFile file = file_of(bytes);
  EXPECT_THAT(list_line(file, 0, 1).text, HasSubstr("EAV: F=0 V=0 H=1\n    28  FF 00 00 9D\n"));
}

TEST(ShortCaptures, OfAnyBusNameTheirModeAndTheirFault) {
  for (const char* const mode : {"525i5994", "720p50", "1080i50", "1080p60"}) {
    for (const int count : {1200, 4104, 8208}) {
      WordVector words =
          excerpt_of(format_named(mode), 99, static_cast<int>(format_named(mode).line_words()) - 96, count);
      const StreamReport clean = probed(bytes_of(words));
      EXPECT_THAT(names_of(clean.modes_that_fit()), Contains(mode)) << count;
      EXPECT_EQ(clean.fault_count(), 0U) << mode << " " << count << to_text(clean);
      for (Word& word : words) word ^= 0x20;
      EXPECT_THAT(to_text(probed(bytes_of(words))), HasSubstr("pin D5 is inverted")) << mode << " " << count;
    }
  }
}

}  // namespace
}  // namespace sdi::test
