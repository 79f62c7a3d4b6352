// sdiparse and sdidescramble on files.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/analysis.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

GstClockTime time_of_525_frame(std::uint64_t frame) {
  return gst_util_uint64_scale(frame, 1001 * GST_SECOND, 30000);
}

TEST(SdiParse, ConvertsBetweenPackings) {
  const TemporaryFile file(ramp_frames(format_named("720p60", Packing::packed_be), 1));
  for (const Packing packing : {Packing::u16le, Packing::u16be_left, Packing::packed_le, Packing::v210}) {
    Pipeline pipeline(
        fmt::format("filesrc location={} ! sdiparse ! video/x-sdi,packing={} ! fakesink name=out",
                    file.path(), name_of(packing)));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("mode"), "720p60");
    EXPECT_TRUE(pipeline.all_bytes() == ramp_frames(format_named("720p60", packing), 1)) << name_of(packing);
  }
}

TEST(SdiParse, SaysOnceWhatItAssumes) {
  Pipeline pipeline("appsrc name=in ! sdiparse ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(ramp_frames(format_named("720p60"), 2, false)).run()) << pipeline.error;
  EXPECT_THAT(pipeline.notes, ElementsAre(HasSubstr("720p5994 is assumed")));
}

TEST(SdiParse, UndoesSwappedPins) {
  Pipeline pipeline(
      "sditestsrc num-buffers=2 ! sdiimpair swap-pins=2:4,4:9 ! sdiparse swap-pins=2:4,4:9 ! fakesink "
      "name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == test_frames(format_named("625i50"), 2));
}

class Seeking : public testing::TestWithParam<const char*> {};

TEST_P(Seeking, GivesDurationAndTheExactFrame) {
  const Format format = format_named("525i5994");
  const ByteVector words = ramp_frames(format, 8);
  const bool is_wire = std::string_view(GetParam()).ends_with("scramble");
  const TemporaryFile file(joined({noise(300'001, 1), is_wire ? scrambled(words) : words}));
  Pipeline pipeline(fmt::format("filesrc location={} ! {} ! fakesink name=out", file.path(), GetParam()));
  ASSERT_TRUE(pipeline.preroll());
  gint64 duration = 0;
  ASSERT_TRUE(gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration));
  EXPECT_EQ(duration, static_cast<gint64>(time_of_525_frame(8)));

  for (const auto& [first, end] : {std::pair{5, 8}, {0, 2}, {7, 8}, {2, 3}}) {
    ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_FLUSH, time_of_525_frame(first), time_of_525_frame(end)));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(std::ssize(pipeline.buffers), end - first);
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[0].get()), time_of_525_frame(first));
    EXPECT_FALSE(is_corrupted(pipeline, 0));
    EXPECT_TRUE(pipeline.all_bytes() == ramp_frames(format, end - first, true, first));
    EXPECT_THAT(pipeline.warnings, testing::IsEmpty());
  }
}

TEST_P(Seeking, IntoTheMiddleOfFramesGivesAllTheirSlices) {
  const Format format = format_named("525i5994");
  const ByteVector words = ramp_frames(format, 5);
  const TemporaryFile file(std::string_view(GetParam()).ends_with("scramble") ? scrambled(words) : words);
  // A sink drops the buffers that lie outside the segment.
  const TemporaryFile written;
  Pipeline pipeline(fmt::format("filesrc location={} ! {} slice-lines=25 ! filesink location={} name=out",
                                file.path(), GetParam(), written.path()));
  ASSERT_TRUE(pipeline.preroll());
  for (const GstClockTime stop : {time_of_525_frame(3) + 5 * GST_MSECOND, time_of_525_frame(4)}) {
    ASSERT_TRUE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                 time_of_525_frame(2) + 20 * GST_MSECOND, GST_SEEK_TYPE_SET, stop));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(read_file(written.path()) == ramp_frames(format, 2, true, 2)) << stop;
  }
}

INSTANTIATE_TEST_SUITE_P(PullAndPush, Seeking,
                         testing::Values("sdiparse", "queue ! sdiparse", "sdidescramble",
                                         "queue ! sdidescramble"));

TEST(SegmentSeeks, LoopAFileInPullAndPushMode) {
  const Format format = format_named("625i50");
  const TemporaryFile file(ramp_frames(format, 4));
  for (const char* const path :
       {"sdiparse", "queue ! sdiparse", "identity ! capsfilter caps=video/x-sdi,packing=u16le ! sdiparse"}) {
    Pipeline pipeline(
        fmt::format("filesrc blocksize=65536 location={} ! {} ! fakesink name=out", file.path(), path));
    ASSERT_TRUE(pipeline.preroll());

    const auto segment_end = [&] {
      const OwnedMessage message =
          wait_for(pipeline, GST_MESSAGE_SEGMENT_DONE | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
      GstFormat unit = GST_FORMAT_UNDEFINED;
      gint64 end = -1;
      if (message && GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_SEGMENT_DONE)
        gst_message_parse_segment_done(message.get(), &unit, &end);
      return unit == GST_FORMAT_TIME ? end / GST_MSECOND : -1;
    };
    ASSERT_TRUE(
        seek(pipeline, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 40 * GST_MSECOND, 80 * GST_MSECOND));
    gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
    ASSERT_EQ(segment_end(), 80) << path;
    ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_SEGMENT, 80 * GST_MSECOND));
    ASSERT_EQ(segment_end(), 160) << path;
    ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_NONE, 0, 40 * GST_MSECOND));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == joined({ramp_frames(format, 3, true, 1), ramp_frames(format, 1)}))
        << path;
  }
}

TEST(Receivers, NoSignalIsAnError) {
  const TemporaryFile random(noise(1'000'000, 1));
  const TemporaryFile empty;
  for (const char* const element : {"sdiparse", "queue ! sdiparse", "sdidescramble"}) {
    for (const TemporaryFile* const file : {&random, &empty}) {
      EXPECT_THAT(error_of(fmt::format("filesrc location={} ! {} ! fakesink", file->path(), element)),
                  HasSubstr("No SDI signal"))
          << element;
    }
  }
}

TEST(Receivers, TheWrongDecoderIsToldWhichIsRight) {
  EXPECT_THAT(
      error_of("appsrc name=in ! sdiparse ! bt1120dec ! fakesink", ramp_frames(format_named("625i50"), 1)),
      HasSubstr("bt656dec"));
}

TEST(Typefind, DecodebinOpensWordsAndWireBits) {
  const Format format = format_named("720p50");
  const ByteVector words = ramp_frames(format, 2);
  for (const ByteVector& content :
       {words, scrambled(words), joined({noise(3'000'000, 1), bytes_of(words_of(words), Packing::v210)})}) {
    const TemporaryFile file(content);
    Pipeline pipeline(
        fmt::format("filesrc location={} ! decodebin ! videoconvert dither=none chroma-mode=none ! "
                    "video/x-raw,format=I422_10LE ! fakesink name=out",
                    file.path()));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 2U);
    EXPECT_TRUE(pipeline.bytes(1) == PlanarPicture::ramp(format.mode, 1).bytes());
  }
}

}  // namespace
}  // namespace sdi::test
