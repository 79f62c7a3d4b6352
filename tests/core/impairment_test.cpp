// Each fault that can be made on purpose is found at its place, and nothing else is.

#include <gmock/gmock.h>

#include "tests/support/analysis.h"

namespace sdi::test {
namespace {

struct Finding {
  ImpairmentKind made;
  FaultKind found;
  bool has_word = false;
};

constexpr auto kFindings = std::to_array<Finding>({
    {ImpairmentKind::short_line, FaultKind::line_length},
    {ImpairmentKind::long_line, FaultKind::line_length},
    {ImpairmentKind::short_blanking, FaultKind::blanking_length},
    {ImpairmentKind::long_blanking, FaultKind::blanking_length},
    {ImpairmentKind::short_field, FaultKind::field_length},
    {ImpairmentKind::long_field, FaultKind::field_length},
    {ImpairmentKind::crc, FaultKind::crc, true},
    {ImpairmentKind::line_number, FaultKind::line_number, true},
    {ImpairmentKind::timing_bit, FaultKind::timing_corrected, true},
    {ImpairmentKind::timing_lost, FaultKind::timing_bridged, true},
    {ImpairmentKind::timing_flags, FaultKind::timing_flags, true},
    {ImpairmentKind::picture_bit, FaultKind::crc},
    {ImpairmentKind::reserved_code, FaultKind::reserved_code, true},
    {ImpairmentKind::blanking_level, FaultKind::blanking_level, true},
    {ImpairmentKind::signal_loss, FaultKind::signal_lost},
});

void expect_found(const Finding& finding, const Impairment& made, const StreamReport& report,
                  const Format& format) {
  const bool is_sd = format.lanes == 1;
  const Raster raster = format.raster();
  const FaultKind kind = is_sd && finding.found == FaultKind::crc ? FaultKind::edh : finding.found;
  const auto found =
      std::ranges::find(report.faults, kind, [](const StreamFault& f) { return f.fault.kind; });
  ASSERT_NE(found, report.faults.end());
  if (kind == FaultKind::edh) {
    // A wrong packet speaks against the field before it.
    const bool is_second = raster.second_field.contains(made.line) != (finding.made == ImpairmentKind::crc);
    EXPECT_EQ(found->field, is_second ? 2 : 1);
    EXPECT_EQ(found->frame, made.frame - (finding.made == ImpairmentKind::crc && is_second ? 1 : 0));
  } else if (is_sd && kind == FaultKind::field_length) {
    // Without line numbers, only the next change of V shows it.
    EXPECT_EQ(found->frame, made.frame);
    EXPECT_EQ(found->fault.amount, made.amount);
    EXPECT_EQ(raster.second_field.contains(found->fault.line), raster.second_field.contains(made.line));
  } else if (kind == FaultKind::signal_lost) {
    EXPECT_EQ(found->frame, made.frame);
    EXPECT_EQ(found->fault.line, made.line);
  } else {
    EXPECT_EQ(found->frame, made.frame);
    EXPECT_EQ(found->fault.line, made.line);
    EXPECT_EQ(found->fault.word, finding.has_word ? made.word : -1);
    EXPECT_EQ(found->fault.amount, made.amount);
  }
  for (const StreamFault& other : report.faults) {
    const FaultKind echo = other.fault.kind;
    EXPECT_TRUE(echo == kind || echo == FaultKind::edh ||
                (echo == FaultKind::crc && other.fault.line == made.line) ||
                (echo == FaultKind::missing_lines && kind == FaultKind::signal_lost))
        << describe(other.fault);
  }
}

class EachImpairment : public testing::TestWithParam<std::tuple<const char*, Packing, int>> {};

TEST_P(EachImpairment, IsFoundAtItsPlace) {
  const auto [mode, packing, seeds] = GetParam();
  const Format format = format_named(mode, packing);
  const ByteVector clean = test_frames(format, 3);
  for (const Finding& finding : kFindings) {
    if (finding.made == ImpairmentKind::line_number && format.lanes == 1) continue;
    for (int seed = 0; seed < seeds; ++seed) {
      const ImpairmentPlan plan{.kind = finding.made, .first_frame = 1, .interval = 0};
      const Impaired impaired =
          impair_words(clean, format, plan, 100 * static_cast<int>(finding.made) + seed);
      ASSERT_EQ(impaired.made.size(), 1U);
      const Impairment& made = impaired.made.front();
      const StreamReport report = report_of(impaired.bytes);
      SCOPED_TRACE(testing::Message()
                   << made.name << " at line " << made.line << ", word " << made.word << "\n"
                   << to_text(report));
      EXPECT_EQ(report.frames, 3U);
      expect_found(finding, made, report, format);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Modes, EachImpairment,
                         testing::Values(std::tuple("625i50", Packing::u16le, 3),
                                         std::tuple("525i5994", Packing::v210, 3),
                                         std::tuple("720p60", Packing::packed_be, 1),
                                         std::tuple("1080i60", Packing::packed_le, 1)));

TEST(Impairments, AreFoundOnTheirLinkInEachMultiplex) {
  struct Row {
    const char* mode;
    int links;
    Mapping mapping;
    int link;
    ImpairmentKind made;
    FaultKind found;
  };
  using enum Mapping;
  for (const Row& row : std::to_array<Row>({
           {"2160p60", 4, ycbcr422_10, 2, ImpairmentKind::timing_bit, FaultKind::timing_corrected},
           {"2kdcip30", 2, rgb444_12, 1, ImpairmentKind::crc, FaultKind::crc},
           {"720p60", 1, rgb444_10, 0, ImpairmentKind::blanking_level, FaultKind::blanking_level},
       })) {
    const Format format = format_on_links(row.mode, row.links, row.mapping);
    const ByteVector clean = test_frames(format, 1);
    const Impaired impaired = impair_words(clean, format, {.kind = row.made, .line = 50, .link = row.link});
    const StreamReport report = report_of(ConstBytes(impaired.bytes).first(clean.size() / 10));
    ASSERT_EQ(report.faults.size(), 1U) << to_text(report);
    EXPECT_EQ(report.signal->format, format);
    EXPECT_EQ(report.faults[0].fault, (Fault{row.found, 50, impaired.made.at(0).word, row.link}));
  }
}

TEST(Impairments, TheSeedDecidesThem) {
  const Format format = format_named("525i5994");
  const ByteVector clean = test_frames(format, 4);
  const ImpairmentPlan plan{.kind = ImpairmentKind::any, .bit_error_rate = 1e-6};
  const Impaired first = impair_words(clean, format, plan, 1);
  const Impaired again = impair_words(clean, format, plan, 1);
  EXPECT_TRUE(first.bytes == again.bytes && first.made == again.made);
  EXPECT_FALSE(first.made == impair_words(clean, format, plan, 2).made);
}

TEST(Impairments, TheListedBitErrorsAreTheOnlyChange) {
  const Format format = format_named("625i50");
  const ByteVector clean = test_frames(format, 2);
  Impaired impaired = impair_words(clean, format, {.bit_error_rate = 1e-5});
  EXPECT_NEAR(static_cast<double>(impaired.made.size()), 216, 50);
  for (const Impairment& error : impaired.made) {
    const std::size_t word =
        error.frame * format.frame_words() + (error.line - 1) * format.line_words() + error.word;
    impaired.bytes[2 * word + error.bit / 8] ^= 1 << error.bit % 8;
  }
  EXPECT_TRUE(impaired.bytes == clean);
}

TEST(Impairments, AnEarlyVBitIsNoFault) {
  const Format format = format_named("525i5994");
  const StreamReport report =
      report_of(impair_words(test_frames(format, 3), format, {.early_v = true}).bytes);
  EXPECT_THAT(
      to_text(report),
      testing::StartsWith("525i59.94, 10-bit words (u16le), 3 frames; V bit as in BT.656-3\nNo faults."));
}

TEST(Impairments, ThoseThatAFormatCannotHaveAreRefused) {
  const Format format = format_named("625i50");
  const ByteVector frame = test_frames(format, 1, {.edh = false});
  for (const ImpairmentPlan& plan :
       {ImpairmentPlan{.kind = ImpairmentKind::line_number}, ImpairmentPlan{.kind = ImpairmentKind::crc},
        ImpairmentPlan{.kind = ImpairmentKind::lost_bits},
        ImpairmentPlan{.kind = ImpairmentKind::short_line, .line = 626}, ImpairmentPlan{.early_v = true},
        ImpairmentPlan{.kind = ImpairmentKind::timing_bit, .link = 1}}) {
    EXPECT_THROW(impair_words(frame, format, plan), Error);
  }
  EXPECT_THROW(impair_wire(frame, {.kind = ImpairmentKind::crc}, 1000), Error);
}

TEST(WireImpairments, AreFoundOnTheirLineHoweverTheBitsAreCut) {
  const ByteVector wire = scrambled(test_frames(format_named("625i50"), 3));
  for (const ImpairmentKind kind :
       {ImpairmentKind::lost_bits, ImpairmentKind::extra_bits, ImpairmentKind::signal_loss}) {
    const ImpairmentPlan plan{
        .kind = kind, .first_frame = 1, .interval = 0, .amount = kind == ImpairmentKind::signal_loss ? 0 : 3};
    const Impaired impaired = impair_wire(wire, plan, 4099, static_cast<int>(kind));
    ASSERT_EQ(impaired.made.size(), 1U);
    const Impairment& made = impaired.made.front();
    EXPECT_TRUE(impaired.bytes == impair_wire(wire, plan, wire.size() / 3, static_cast<int>(kind)).bytes);
    const StreamReport report = report_of(impaired.bytes);
    int placed = 0;
    for (const StreamFault& found : report.faults) {
      if (found.fault.kind == FaultKind::edh) continue;
      EXPECT_EQ(found.frame, 1U);
      EXPECT_EQ(found.fault.line, made.line) << made.name << "\n" << to_text(report);
      ++placed;
    }
    EXPECT_GT(placed, 0) << made.name;
  }
}

}  // namespace
}  // namespace sdi::test
