// The parallel bus as text: VCD and CSV in, VCD out.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>
#include <utility>

#include "sdi/electrical/signal_limits.h"
#include "sdi/pins/pin_reader.h"
#include "sdi/pins/vcd_writer.h"
#include "tests/support/capture_files.h"

namespace sdi::test::pin_files {
namespace {

using namespace sdi::pins;
using namespace electrical;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Reading {
  WordVector words;
  PinFindings findings;
};

Reading read(const std::string& text, const PinOptions& options = {}) {
  PinReader reader(options);
  const ByteVector input = bytes_in(text);
  ByteVector bytes;
  const auto keep = [&](ConstBytes more) { bytes.insert(bytes.end(), more.begin(), more.end()); };
  for (const ConstBytes chunk : chunks_of(input, 37)) keep(reader.push(chunk));
  keep(reader.finish());
  return {words_of(bytes, reader.findings().bits == 8 ? Packing::u8 : Packing::u16le), reader.findings()};
}

WordVector some_words(std::size_t count = 300) {
  WordVector words(count);
  for (std::size_t i = 0; i < count; ++i) words[i] = static_cast<Word>((i * i * 37 + i * 101 + 5) % 1021);
  return words;
}

std::string written(const char* mode, const WordVector& words, bool separate_pins = false) {
  VcdWriter writer(format_named(mode), separate_pins);
  std::string text;
  writer.write(words, text);
  writer.finish(text);
  return text;
}

/// Rows of time, ten data pins from the lowest, and the clock, at each change of a 27 MHz bus.
std::string rows(char separator, char point = '.', const char* end = "\n") {
  std::string text;
  int half = 0;
  for (const Word word : some_words()) {
    for (const int clock : {0, 1}) {
      std::string row = fmt::format("{:.9f}", half++ / 54e6);
      std::ranges::replace(row, '.', point);
      for (int bit = 0; bit < 10; ++bit) row += fmt::format("{}{}", separator, (word >> bit) & 1);
      text += fmt::format("{}{}{}{}", row, separator, clock, end);
    }
  }
  return text;
}

std::string header(char separator, const char* stem, const char* clock) {
  std::string text = "Time [s]";
  for (int bit = 0; bit < 10; ++bit) text += fmt::format("{}{}{}", separator, stem, bit);
  return text + separator + clock + "\n";
}

TEST(VcdWriter, PutsTheRisingEdgeMidwayBetweenChangesOfData) {
  EXPECT_THAT(written("625i50", {0x3FF, 0x000}),
              testing::EndsWith(
                  "#0\n0!\nb1111111111 A\n#18519\n1!\n#37037\n0!\nb0000000000 A\n#55556\n1!\n#74074\n0!\n"));
}

TEST(VcdWriter, At1250LinesTheClockHasHalfTheRateAndIsHighForCb) {
  EXPECT_THAT(
      written("1152i50", {1, 4, 2, 4, 1, 4}),
      testing::EndsWith("#0\n1!\nb0000000001 A\nb0000000100 K\n#13889\n0!\nb0000000010 A\n#27778\n1!\n"
                        "b0000000001 A\n#41667\n"));
}

TEST(PinReader, ReadsEachBusThatIsWritten) {
  for (const char* const mode : {"525i5994", "1080i50", "1080p60", "1152i50"}) {
    for (const bool separate_pins : {false, true}) {
      const Reading reading = read(written(mode, some_words(), separate_pins));
      EXPECT_EQ(reading.words, some_words()) << mode;
      EXPECT_EQ(reading.findings.edge, mode == std::string("1152i50") ? ClockEdge::both : ClockEdge::rising);
    }
  }
}

TEST(PinReader, ReadsCsvAsPeopleSaveIt) {
  const std::string plain = header(',', "D", "CLK") + rows(',');
  std::string utf16 = "\xFF\xFE";
  for (const char c : header('\t', "D", "CLK") + rows('\t')) utf16 += {c, '\0'};
  for (const std::string& text : {plain, "\xEF\xBB\xBF" + plain, "Bench 3, camera\n\n" + plain + "\n,,,\n",
                                  utf16, rows(','), header(';', "D", "CLK") + rows(';', ',', "\r\n"),
                                  header(',', "Channel ", "Channel 10") + rows(',', '.', "\r")}) {
    EXPECT_EQ(capture_format_of(bytes_in(text)).name, "CSV");
    const Reading reading = read(text);
    EXPECT_EQ(reading.words, some_words()) << text.substr(0, 200);
    EXPECT_NEAR(reading.findings.timing.period, 1 / 27e6, 1e-11);
    EXPECT_EQ(reading.findings.unreadable_lines, 0U);
  }
}

TEST(PinReader, TakesEachRowAsAClockIfThereIsNone) {
  WordVector words = some_words();
  std::fill_n(words.begin() + 10, 4, 0);
  const auto table = [&](std::string text, const char* row) {
    for (std::size_t i = 0; i < words.size(); ++i)
      text += fmt::format(fmt::runtime(row), i, words[i], i / 20 % 2);
    return text;
  };
  const std::string ila =
      "Sample in Buffer,Sample in Window,TRIGGER,top/u0/vid_data[9:0],top/state[2:0],top/de\r\n";
  for (const std::string& text :
       {table(ila + "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX\r\n", "{0},{0},0,{1:03x},5,{2}\r\n"),
        table(ila + "Radix - UNSIGNED,UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX\r\n", "{0},{0},0,{1},5,{2}\r\n"),
        table(ila, "{0},{0},0,{1:010b},101,{2}\n"), table("sample;data[9:0]\n", "{0};0x{1:X}\n")}) {
    EXPECT_EQ(capture_format_of(bytes_in(text)).name, "CSV");
    EXPECT_EQ(read(text).words, words) << text.substr(0, 200);
  }

  std::string pins = "D0,D1,D2,D3,D4,D5,D6,D7,D8,D9\n";
  std::string oversampled = pins;
  for (const Word word : words) {
    std::string row;
    for (int bit = 0; bit < 10; ++bit) row += fmt::format("{}{}", (word >> bit) & 1, bit < 9 ? ',' : '\n');
    pins += row;
    oversampled += row + row;
  }
  EXPECT_EQ(read(pins).words, words);
  EXPECT_THAT([&] { read(oversampled); }, ThrowsMessage<Error>(HasSubstr("No clock")));
}

TEST(PinReader, ReadsTimesWithUnitsAndKeepsARowWhoseTimeIsLost) {
  std::string text = header(',', "D", "CLK") + rows(',');
  text.replace(text.find("0.000000037"), 11, "37 ns");
  EXPECT_NEAR(read(text).findings.timing.period, 1 / 27e6, 1e-11);
  EXPECT_EQ(read(header(',', "D", "CLK,Notes") + rows(',')).findings.clock, "CLK");
  text.replace(text.find("37 ns"), 5, "#N/A");
  EXPECT_EQ(read(text).words, some_words());
  EXPECT_EQ(read(text).findings.timing.period, 0);
}

TEST(PinReader, TakesPinsAsNamedMostSignificantFirst) {
  const std::string text = header(',', "P", "strobe") + rows(',');
  EXPECT_EQ(read(text).words, some_words());
  EXPECT_EQ(read(text, {.clock = "strobe", .data = "P9..P1,p0"}).words, some_words());
  EXPECT_EQ(read(text, {.data = "P9..P2"}).words[1], some_words()[1] & ~3);
  EXPECT_EQ(read(text, {.data = "P0..P9"}).words[0], 0x280);
}

TEST(PinReader, CountsUnknownValuesAndUnreadableRows) {
  std::string vcd = written("625i50", some_words());
  vcd.replace(vcd.find("b0000000101"), 11, "bxz1");
  EXPECT_EQ(read(vcd).findings.unknown_values, 9U);
  EXPECT_EQ(read(rows(',') + "0.1,1,0\n").findings.unreadable_lines, 1U);
}

TEST(PinReader, SaysWhatItFoundWhenItCannotRead) {
  const std::string vcd = written("625i50", some_words());
  EXPECT_THAT(
      [&] { read(vcd, {.clock = "pclk"}); },
      ThrowsMessage<Error>(HasSubstr("no pin named \"pclk\". The capture has sdi.clk, sdi.data (10 bits)")));
  EXPECT_THAT([&] { read(vcd, {.data = "data8..data0"}); }, ThrowsMessage<Error>(HasSubstr("9 data pins")));
  EXPECT_THAT([&] { read(vcd.substr(0, vcd.find("#37037"))); }, ThrowsMessage<Error>(HasSubstr("No clock")));
  EXPECT_THAT([&] { read(vcd.substr(0, 60)); }, ThrowsMessage<Error>(HasSubstr("$enddefinitions")));
  EXPECT_THAT([&] { read("a,b\n1,2\n"); }, ThrowsMessage<Error>(HasSubstr("neither a VCD nor")));
  EXPECT_EQ(capture_format_of(noise(4096, 1)).name, "binary");
}

/// The verdicts on width, jitter and data timing of a dump in picoseconds.
std::vector<Verdict> timing_verdicts(double period, double width, double jitter, double delay) {
  std::string text =
      "$timescale 1ps $end $var wire 1 ! clk $end $var wire 10 # d $end $enddefinitions $end #0 0!\n";
  int clock = 0;
  for (const Word word : some_words()) {
    ++clock;
    const double rise = clock * period + (clock == 100 ? jitter : 0);
    std::map<double, std::string> changes{{rise, "1!"}, {rise + width, "0!"}};
    changes[rise + period - delay] += fmt::format(" b{:b} #", word);
    for (const auto& [time, change] : changes) text += fmt::format("#{:.0f} {}\n", time, change);
  }
  const std::vector<Measurement> results = measure_pins(read(text).findings.timing);
  return {results[1].verdict(), results[2].verdict(), results[3].verdict()};
}

TEST(PinTiming, FailsEachLimitThatIsBroken) {
  using enum Verdict;
  using testing::ElementsAre;
  EXPECT_THAT(timing_verdicts(37037, 21000, 2000, 18500), ElementsAre(pass, pass, pass));
  EXPECT_THAT(timing_verdicts(37037, 15000, 0, 18500), ElementsAre(fail, pass, pass));
  EXPECT_THAT(timing_verdicts(37037, 18500, 3200, 18500), ElementsAre(pass, fail, fail));
  EXPECT_THAT(timing_verdicts(37037, 18500, 0, 22000), ElementsAre(pass, pass, fail));
  EXPECT_THAT(timing_verdicts(13468, 8100, 450, 7000), ElementsAre(pass, pass, pass));
  EXPECT_THAT(timing_verdicts(13468, 8300, 600, 6734), ElementsAre(fail, fail, pass));
  EXPECT_THAT(timing_verdicts(13468, 6734, 0, 5600), ElementsAre(pass, pass, fail));
}

TEST(PinTiming, PinsThatFloatLeaveTheOthersMeasurable) {
  std::string vcd = written("625i50", some_words());
  for (std::size_t at = vcd.find("\nb"); at != std::string::npos; at = vcd.find("\nb", at + 1))
    vcd[at + 11] = 'z';
  EXPECT_EQ(measure_pins(read(vcd).findings.timing)[3].verdict(), Verdict::pass);
}

TEST(PinTiming, ACoarseCaptureGetsNoVerdict) {
  // An analyser at 100 MHz that lists only the changes.
  std::string text = header(',', "D", "CLK");
  const WordVector words = some_words();
  for (int sample = 0, last = -1; sample < 1100; ++sample) {
    const int half = sample * 54 / 100;
    if (std::exchange(last, half) == half) continue;
    text += fmt::format("{:.9f}", sample * 1e-8);
    for (int bit = 0; bit < 10; ++bit) text += fmt::format(",{}", (words[half / 2] >> bit) & 1);
    text += fmt::format(",{}\n", half % 2);
  }
  const Reading reading = read(text);
  EXPECT_EQ(reading.words, WordVector(words.begin(), words.begin() + 297));
  EXPECT_EQ(overall_verdict(measure_pins(reading.findings.timing)), Verdict::not_measurable);
}

}  // namespace
}  // namespace sdi::test::pin_files
