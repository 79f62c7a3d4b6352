// 4:2:2 pictures to words and back: known words, rows, and faults.

#include <gmock/gmock.h>

#include <utility>

#include "sdi/picture/row_map.h"
#include "sdi/raster/line.h"
#include "tests/support/signals.h"

namespace sdi::test {
namespace {

using testing::_;
using testing::ElementsAre;

ByteVector flat_frame(const Format& format, std::array<Word, 3> ycbcr, Matrix matrix,
                      bool full_range = false) {
  PlanarPicture picture = PlanarPicture::ramp(format.mode);
  const auto luma = std::ssize(picture.samples) / 2;
  std::fill_n(picture.samples.begin(), luma, ycbcr[0]);
  std::fill_n(picture.samples.begin() + luma, luma / 2, ycbcr[1]);
  std::fill_n(picture.samples.begin() + luma * 3 / 2, luma / 2, ycbcr[2]);
  picture.format.matrix = matrix;
  picture.format.full_range = full_range;
  return encode(format, std::as_const(picture).view());
}

TEST(Encoder, FirstLineOfBlackHasTheKnownCrc) {
  const Format format = format_named("1080i50");
  EXPECT_THAT(words_at(format, flat_frame(format, {0x040, 0x200, 0x200}, Matrix::bt709), 1, 0, 18),
              ElementsAre(0x3FF, 0x3FF, 0, 0, 0, 0, 0x2D8, 0x2D8, 0x204, 0x204, 0x200, 0x200, 0x2F7, 0x2BB,
                          0x1E8, 0x23C, 0x200, 0x040));
}

TEST(Encoder, PayloadIdPacketsAreWhereAndWhatTheyShouldBe) {
  const Format sd = format_named("625i50");
  for (const int line : {9, 322}) {
    EXPECT_THAT(words_at(sd, ramp_frames(sd, 1), line, 4, 11),
                ElementsAre(0, 0x3FF, 0x3FF, 0x241, 0x101, 0x104, 0x281, 0x205, 0x200, 0x101, 0x1CD));
  }
  const Format level_a = format_named("1080p5994");
  EXPECT_THAT(words_at(level_a, ramp_frames(level_a, 1), 10, 17 + 12, 7),
              ElementsAre(0x189, _, 0x2CA, _, 0x200, _, 0x101));
}

TEST(Encoder, ConvertsBt709RedToBt601Red) {
  const Format format = format_named("625i50");
  // 100% red: BT.709 gives 250, 409, 960 and BT.601 gives 326, 361, 960. The input is rounded.
  EXPECT_THAT(words_at(format, flat_frame(format, {250, 409, 960}, Matrix::bt709), 100, 288, 4),
              ElementsAre(testing::AnyOf(360, 361), 326, 960, 326));
}

TEST(Encoder, ScalesFullRangeToNarrow) {
  const Format format = format_named("625i50");
  EXPECT_THAT(words_at(format, flat_frame(format, {1023, 512, 512}, Matrix::bt601, true), 100, 288, 2),
              ElementsAre(512, 940));
  EXPECT_THAT(words_at(format, flat_frame(format, {0, 0, 1023}, Matrix::bt601, true), 100, 288, 3),
              ElementsAre(64, 64, 960));
}

TEST(Encoder, RefusesAPictureOfAnotherSize) {
  const PlanarPicture picture(720, 500);
  EXPECT_THROW(encode(format_named("525i5994"), picture.view()), Error);
  EXPECT_THROW(encode(format_named("720p50"), picture.view()), Error);
}

TEST(RowMap, TheFieldThatIsFirstInTimeTravelsFirst) {
  for (const char* const mode : {"625i50", "525i5994", "1080i50", "1035i60"}) {
    const Raster raster = format_named(mode).raster();
    for (const int height : picture_heights(raster)) {
      const int line = raster.active[0].first + 100;
      EXPECT_EQ(RowMap(raster, height, FieldOrder::top_first).row_on(line) % 2, 0) << mode << " " << height;
      EXPECT_EQ(RowMap(raster, height, FieldOrder::bottom_first).row_on(line) % 2, 1)
          << mode << " " << height;
    }
  }
}

TEST(RowMap, RowsMoveOnlyWhereTheFieldOrderCannotOtherwiseBeKept) {
  const Raster raster = format_named("525i5994").raster();
  EXPECT_FALSE(RowMap(raster, 480, FieldOrder::top_first).is_moved());
  EXPECT_FALSE(RowMap(raster, 480, FieldOrder::bottom_first).is_moved());
  EXPECT_FALSE(RowMap(raster, 486, FieldOrder::bottom_first).is_moved());
  EXPECT_EQ(RowMap(raster, 486, FieldOrder::top_first).row_on(20), 0);
}

TEST(Decoder, PlacesEachFault) {
  const Format format = format_named("720p50");
  WordVector words = words_of(ramp_frames(format, 1));
  const auto word = [&](int line, std::size_t i) -> Word& {
    return words.at((line - 1) * format.line_words() + i);
  };
  word(30, 7) ^= 0x080;
  word(40, 6) ^= 0x0C0;
  word(50, 9) ^= 0x008;
  word(60, 13) ^= 0x001;
  word(70, 3000) ^= 0x001;
  word(80, LineLayout(format).sav + 6) = word(80, LineLayout(format).sav + 7) = 0x2AC;

  Faults faults;
  const PlanarPicture picture = decode(format, bytes_of(words), &faults);
  EXPECT_THAT(faults,
              ElementsAre(Fault{FaultKind::timing_corrected, 30, 7}, Fault{FaultKind::timing_bridged, 40, 6},
                          Fault{FaultKind::line_number, 50, 9}, Fault{FaultKind::crc, 60, 13},
                          Fault{FaultKind::crc, 70}, Fault{FaultKind::timing_flags, 80, 1398}));
  for (int y = 0; y < 60; ++y)
    EXPECT_EQ(picture.row(y) == PlanarPicture::ramp(1280, 60).row(y), y != 70 - 26) << y;
}

}  // namespace
}  // namespace sdi::test
