// The checkfield and the test patterns.

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/analysis.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;

/// The first four active words of a line, from `sample` on.
WordVector pattern_words(const ByteVector& frames, const Format& format, int line, int sample = 0,
                         int frame = 0) {
  return words_at(format, frames, frame * format.raster().total_lines + line,
                  static_cast<int>(LineLayout(format).active) + 2 * sample, 4);
}

/// Whether runs of `ones` ones and `zeros` zeros alternate through a good part of some line.
bool has_stretch_of_runs(ConstBytes wire, int ones, int zeros) {
  // Half a line of SD. Both patterns repeat after 40 bits.
  constexpr std::size_t kStretch = 800;
  const std::string wanted =
      "1" + std::string(zeros, '0') + std::string(ones, '1') + std::string(zeros, '0') + "1";
  for (std::size_t at = 0; at + kStretch + 5 <= wire.size(); at += kStretch) {
    if (!std::ranges::equal(wire.subspan(at, kStretch), wire.subspan(at + 5, kStretch))) continue;
    std::string bits;
    for (std::size_t i = 0; i < 120; ++i) bits += (wire[at + i / 8] >> i % 8 & 1) != 0 ? '1' : '0';
    if (bits.find(wanted) != std::string::npos) return true;
  }
  return false;
}

TEST(Checkfield, IsThatOfAnotherGenerator) {
  SKIP_WITHOUT_REFERENCE_DATA();
  EXPECT_TRUE(
      test_frames(format_named("1080i60"), 1, {.pattern = TestPattern::checkfield, .payload_id = false}) ==
      read_file(reference_path("captures/generator/hd_1080i30_rp198.u16le.xz")));
}

TEST(Checkfield, FollowsTable34) {
  struct Field {
    const char* mode;
    int first, surely_equaliser, surely_pll, last;
  };
  for (const Field field : {Field{"1035i60", 41, 295, 303, 557}, Field{"1035i60", 603, 858, 866, 1120},
                            Field{"1152i50", 45, 329, 336, 620}, Field{"1152i50", 670, 954, 961, 1245},
                            Field{"1080psf30", 21, 287, 294, 560}, Field{"1080psf30", 584, 850, 857, 1123},
                            Field{"1080p30", 42, 578, 586, 1121}}) {
    SCOPED_TRACE(field.mode);
    const Format format = format_named(field.mode);
    const ByteVector frames = test_frames(format, 2, {.pattern = TestPattern::checkfield});
    EXPECT_THAT(pattern_words(frames, format, field.first),
                ElementsAre(0x300, field.first < 100 ? 0x190 : 0x198, 0x300, 0x198));
    EXPECT_THAT(pattern_words(frames, format, field.first, 0, 1), ElementsAre(0x300, 0x198, 0x300, 0x198));
    EXPECT_THAT(pattern_words(frames, format, field.surely_equaliser, 1918),
                ElementsAre(0x300, 0x198, 0x300, 0x198));
    for (const int line : {field.surely_pll, field.last})
      EXPECT_THAT(pattern_words(frames, format, line), ElementsAre(0x200, 0x110, 0x200, 0x110));
  }
}

TEST(Checkfield, HasItsOwnPolarityWordWhenReversed) {
  const Format format = format_named("1080i60");
  const ByteVector frame = test_frames(format, 1, {.pattern = TestPattern::checkfield, .is_reversed = true});
  EXPECT_THAT(pattern_words(frame, format, 21), ElementsAre(0x198, 0x200, 0x198, 0x300));
  EXPECT_THAT(pattern_words(frame, format, 560), ElementsAre(0x110, 0x200, 0x110, 0x200));
}

TEST(Checkfield, MakesItsRunsOnTheWire) {
  for (const auto& [mode, frames] :
       {std::pair{"1080i60", 4}, {"720p60", 14}, {"625i50", 16}, {"525i5994", 16}}) {
    SCOPED_TRACE(mode);
    const ByteVector wire =
        scrambled(test_frames(format_named(mode), frames, {.pattern = TestPattern::checkfield}));
    EXPECT_TRUE(has_stretch_of_runs(wire, 19, 1));
    EXPECT_TRUE(has_stretch_of_runs(wire, 1, 19));
    EXPECT_TRUE(has_stretch_of_runs(wire, 20, 20));
  }
}

TEST(TestPatterns, BarsHaveTheCodesOfTheFormulas) {
  const Format hd = format_named("1080i60");
  const ByteVector bars75 = test_frames(hd, 1);
  const std::vector<WordVector> expected{{512, 721, 512}, {176, 674, 543}, {589, 581, 176}, {253, 534, 207},
                                         {771, 251, 817}, {435, 204, 848}, {848, 111, 481}, {512, 64, 512}};
  for (int bar = 0; bar < 8; ++bar) {
    const WordVector& codes = expected[bar];
    EXPECT_THAT(pattern_words(bars75, hd, 100, 240 * bar),
                ElementsAre(codes[0], codes[1], codes[2], codes[1]));
  }
  const Format sd = format_named("625i50");
  const ByteVector bars100 = test_frames(sd, 1, {.pattern = TestPattern::bars100});
  EXPECT_THAT(pattern_words(bars100, sd, 23), ElementsAre(512, 940, 512, 940));
  EXPECT_THAT(pattern_words(bars100, sd, 623, 90), ElementsAre(64, 840, 585, 840));
}

TEST(TestPatterns, TheRampRunsFromBlackToWhite) {
  const Format format = format_named("525i5994");
  const ByteVector frame = test_frames(format, 1, {.pattern = TestPattern::ramp});
  EXPECT_THAT(pattern_words(frame, format, 20), ElementsAre(512, 64, 512, 65));
  EXPECT_THAT(pattern_words(frame, format, 525, 718), ElementsAre(512, 939, 512, 940));
}

TEST(TestPatterns, TheBarMovesOnInEachFieldAsItIsSent) {
  for (const char* const mode : {"625i50", "525i5994", "1035i60"}) {
    const Format format = format_named(mode);
    const Raster raster = format.raster();
    const ByteVector frames = test_frames(format, 2, {.pattern = TestPattern::motion});
    for (int field = 0; field < 4; ++field) {
      const int sample = field * raster.active_samples / 40 + 2;
      const int line = raster.active.at(field % 2).first + 10;
      EXPECT_EQ(pattern_words(frames, format, line, sample, field / 2)[1], 940) << mode << " " << field;
      EXPECT_EQ(pattern_words(frames, format, line, sample, 1 - field / 2)[1], 64) << mode << " " << field;
    }
  }
}

}  // namespace
}  // namespace sdi::test
