// SD pictures that include the lines of the vertical interval.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

struct RowsOnLines {
  const char* mode;
  int height;
  const char* order;
  std::vector<std::pair<int, int>> rows_and_lines;
};

/// Each row has its number in the luma of its first two samples.
ByteVector numbered_rows(int height) {
  ByteVector picture(1440 * height, 128);
  for (int row = 0; row < height; ++row) {
    picture[1440 * row + 1] = 16 + row / 100;
    picture[1440 * row + 3] = 16 + row % 100;
  }
  return picture;
}

TEST(VerticalInterval, RowsGoToTheirLinesAndComeBack) {
  const std::vector<RowsOnLines> cases{
      {"625i50", 608, "top", {{0, 7}, {1, 320}, {32, 23}, {33, 336}, {606, 310}, {607, 623}}},
      {"525i5994", 512, "top", {{0, 7}, {1, 270}, {28, 21}, {29, 284}, {510, 262}, {511, 525}}},
      {"525i5994",
       525,
       "bottom",
       {{0, 273}, {1, 11}, {21, 21}, {22, 284}, {504, 525}, {506, 1}, {523, 272}, {524, 10}}}};
  for (const auto& [mode, height, order, rows_and_lines] : cases) {
    const Format format = format_named(mode);
    Pipeline encoder(fmt::format(
        "appsrc name=in format=time caps=video/x-raw,format=UYVY,width=720,height={},framerate={}/{},"
        "interlace-mode=interleaved,field-order={}-field-first ! bt656enc ! fakesink name=out",
        height, format.mode.rate.num, format.mode.rate.den, order));
    ASSERT_TRUE(encoder.push(numbered_rows(height)).push(numbered_rows(height)).run()) << encoder.error;
    EXPECT_THAT(encoder.warnings, IsEmpty());
    const WordVector words = words_of(encoder.bytes(0));
    for (const auto& [row, line] : rows_and_lines) {
      const Word* const active = &words.at(line * format.line_words() - 1440);
      EXPECT_EQ(100 * (active[1] / 4 - 16) + active[3] / 4 - 16, row) << height << " rows, line " << line;
    }

    Pipeline decoder(fmt::format(
        "appsrc name=in ! sdiparse ! sdidec ! video/x-raw,format=UYVY,height={} ! fakesink name=out",
        height));
    ASSERT_TRUE(decoder.push(encoder.all_bytes()).run()) << decoder.error;
    EXPECT_THAT(decoder.warnings, IsEmpty());
    EXPECT_THAT(decoder.caps_field("field-order"), HasSubstr(order));
    EXPECT_TRUE(decoder.bytes(1) == numbered_rows(height)) << height;
  }
}

TEST(VerticalInterval, StaysOutOfPicturesThatVideoscaleResizes) {
  constexpr const char* kWhite =
      "videotestsrc num-buffers=1 pattern=white ! video/x-raw,format=UYVY,width=720,framerate=25/1";
  Pipeline encoder(
      fmt::format("{},height=608 ! videoscale add-borders=false ! bt656enc ! fakesink name=out", kWhite));
  ASSERT_TRUE(encoder.run()) << encoder.error;
  EXPECT_EQ(words_of(encoder.bytes(0)).at(15 * 1728 - 1), 64);

  Pipeline decoder(
      fmt::format("{},height=576 ! bt656enc ! bt656dec ! videoscale add-borders=false ! "
                  "video/x-raw,format=UYVY,width=720,height=608 ! fakesink name=out",
                  kWhite));
  ASSERT_TRUE(decoder.run()) << decoder.error;
  EXPECT_EQ(decoder.bytes(0).at(10 * 1440 + 721), 235);
}

}  // namespace
}  // namespace sdi::test
