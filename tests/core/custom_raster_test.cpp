// Rasters that are in no standard.

#include <gmock/gmock.h>

#include "tests/support/camera.h"

namespace sdi::test {
namespace {

using testing::IsEmpty;

/// There must be `count` frames, and those from number `first` on must be the exact ramp.
void expect_ramps(const Reception& reception, int width, int height, int first, int count) {
  ASSERT_EQ(std::ssize(reception.frames), count);
  for (int i = first; i < count; ++i) {
    EXPECT_EQ(reception.frames[i].signal.format.mode.name, "custom");
    EXPECT_THAT(reception.frames[i].faults, IsEmpty());
    EXPECT_TRUE(reception.frames[i].picture() == PlanarPicture::ramp(width, height, i)) << "frame " << i;
  }
}

TEST(CustomRaster, ACamerasOwnRasterIsMeasured) {
  for (const Camera& camera : {Camera{320, 240, 100, 10, 5},
                               {640, 480, 281, 20, 0},
                               {16, 8, 0, 1, 0},
                               {720, 480, 268, 45, 0},
                               {1920, 1080, 552, 41, 4},
                               {720, 576, 280, 0, 49}}) {
    SCOPED_TRACE(testing::Message() << camera.width << "x" << camera.height);
    const WordVector words = camera.frames(3);
    const Reception whole = receive(bytes_of(words), {}, [] { return 5000; });
    expect_ramps(whole, camera.width, camera.height, 0, 3);
    EXPECT_EQ(whole.frames.at(0).signal.format.mode.raster.total_lines,
              camera.height + camera.lines_before + camera.lines_after);
    expect_ramps(receive(bytes_of(ConstWords(words).subspan(words.size() / 6 + 3))), camera.width,
                 camera.height, 1, 3);
    expect_ramps(receive(bytes_of(ConstWords(words).first(words.size() / 3))), camera.width, camera.height, 0,
                 1);
  }
}

TEST(CustomRaster, VerticalBlankingMayHaveNoTimingReferences) {
  using enum Camera::Blanking;
  for (const Camera::Blanking blanking : {silent_after_eav, silent, silent_up_to_eav}) {
    SCOPED_TRACE(static_cast<int>(blanking));
    const Reception reception = receive(bytes_of(Camera{320, 240, 100, 10, 5, false, blanking}.frames(4)));
    expect_ramps(reception, 320, 240, 0, 4);
    EXPECT_THAT(reception.frames.at(3).signal.conventions,
                testing::Contains("The vertical blanking has no timing references."));
  }
}

Format two_lane_format(int width, int height, int blank_samples, int blank_lines, Interface interface) {
  const int lines = height + blank_lines;
  Format format = Format::of(custom_mode(
      Family::bt1120, {width, width + blank_samples, lines, {}, {{{blank_lines, lines - 1}, {}}}}, {30}));
  format.interface = interface;
  return format;
}

TEST(CustomRaster, DamageToTheFirstFramesSparesTheRest) {
  for (const Interface interface : {Interface::serial, Interface::parallel}) {
    const Format format = two_lane_format(64, 48, 40, 12, interface);
    const auto line = static_cast<std::ptrdiff_t>(format.line_words());
    for (const int damaged : {4, 30, 64, 90}) {
      for (const bool is_doubled : {false, true}) {
        SCOPED_TRACE(testing::Message() << name_of(interface) << " " << damaged << " " << is_doubled);
        WordVector words = words_of(ramp_frames(format, 6));
        const auto at = words.begin() + damaged * line;
        const WordVector copy(at, at + line);
        is_doubled ? words.insert(at, copy.begin(), copy.end()) : words.erase(at, at + line);
        expect_ramps(receive(bytes_of(words)), 64, 48, damaged / 60 + 1, 6);
      }
    }
  }
}

TEST(CustomRaster, TwoGoodFramesOutvoteADamagedOne) {
  const Format format = two_lane_format(64, 48, 40, 12, Interface::parallel);
  WordVector words = words_of(ramp_frames(format, 3));
  const auto line = static_cast<std::ptrdiff_t>(format.line_words());
  words.erase(words.begin() + 30 * line, words.begin() + 31 * line);
  expect_ramps(receive(bytes_of(words)), 64, 48, 1, 3);
}

TEST(CustomRaster, LineNumbersPlaceThePictureFromAnyStart) {
  const Format format = two_lane_format(64, 48, 40, 12, Interface::serial);
  const WordVector words = words_of(ramp_frames(format, 4));
  for (std::size_t line = 0; line < 57; line += 7)
    expect_ramps(receive(bytes_of(ConstWords(words).subspan(line * format.line_words()))), 64, 48, 1, 4);
}

TEST(CustomRaster, AnyCutInTheFirstFrameOfTwoFieldsSparesLaterFrames) {
  const Format format =
      Format::of(custom_mode(Family::bt656, {32, 48, 30, {16, 30}, {{{4, 14}, {19, 29}}}}, {30}));
  const ByteVector frames = ramp_frames(format, 5);
  const std::size_t line = format.frame_bytes() / 30;
  for (std::size_t first = 1; first < 28; first += 2) {
    for (std::size_t end = first + 1; end < 30; end += 3) {
      const Reception reception =
          receive(joined({ConstBytes(frames).first(first * line), ConstBytes(frames).subspan(end * line)}));
      ASSERT_GE(reception.frames.size(), 3U) << first << " " << end;
      const std::span last = std::span(reception.frames).last(3);
      EXPECT_TRUE(std::ranges::equal(joined({last[0].bytes, last[1].bytes, last[2].bytes}),
                                     ConstBytes(frames).last(90 * line)))
          << first << " " << end;
    }
  }
}

TEST(CustomRaster, AStandardPictureInOtherBlankingIsCustom) {
  for (const Interface interface : {Interface::serial, Interface::parallel}) {
    for (const auto& [samples, lines] : {std::pair{100, 25}, {100, 30}, {370, 20}, {370, 40}}) {
      SCOPED_TRACE(testing::Message() << name_of(interface) << " " << samples << " " << lines);
      expect_ramps(receive(ramp_frames(two_lane_format(1280, 720, samples, lines, interface), 3)), 1280, 720,
                   0, 3);
    }
  }
}

TEST(CustomRaster, AChangeOfHeightLosesNoFrame) {
  for (const int height : {20, 44, 47, 49, 80}) {
    const Reception reception = receive(joined(
        {bytes_of(Camera{64, 48, 20, 4, 2}.frames(3)), bytes_of(Camera{64, height, 20, 4, 2}.frames(3, 3))}));
    ASSERT_EQ(reception.frames.size(), 6) << height;
    EXPECT_TRUE(reception.frames[2].picture() == PlanarPicture::ramp(64, 48, 2)) << height;
    expect_ramps(reception, 64, height, 3, 6);
  }
}

TEST(CustomRaster, TwoShortPicturesAreDamageAndNotANewHeight) {
  const Camera camera{64, 48, 20, 4, 2};
  const Reception reception =
      receive(joined({bytes_of(camera.frames(3)), bytes_of(Camera{64, 44, 20, 4, 2}.frames(2, 3)),
                      bytes_of(camera.frames(1, 5))}));
  expect_ramps(reception, 64, 48, 5, 6);
  EXPECT_TRUE(has_damage(reception.frames.at(3).faults));
  EXPECT_TRUE(has_damage(reception.frames.at(4).faults));
}

TEST(CustomRaster, OneThatIsTooWideOrTooHighIsRefused) {
  EXPECT_THROW(receive(bytes_of(Camera{8200, 8, 8, 2, 0}.frames(2))), Error);
  EXPECT_THROW(receive(bytes_of(Camera{16, 4400, 8, 2, 0}.frames(2))), Error);
}

}  // namespace
}  // namespace sdi::test
