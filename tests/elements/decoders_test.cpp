// The decoders on one link: pixel formats, rows, faults and the advice in their errors.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/video/video.h>

#include "tests/elements/common.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Decoders, EveryTenBitFormatHoldsThePicture) {
  const Format format = format_named("720p50");
  for (const char* const pixels : {"v210", "UYVP", "I422_10LE", "Y210"}) {
    Pipeline pipeline(frame_source("720p50") +
                      fmt::format(" ! bt1120dec ! video/x-raw,format={} ! videoconvert dither=none "
                                  "chroma-mode=none ! video/x-raw,format=I422_10LE ! fakesink name=out",
                                  pixels));
    ASSERT_TRUE(pipeline.push(ramp_frames(format, 1)).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.bytes(0) == PlanarPicture::ramp(format.mode).bytes()) << pixels;
  }
}

TEST(Decoders, EightBitFormatsHoldBitsNineToTwo) {
  const Format format = format_named("625i50");
  ByteVector expected;
  for (const Word sample : PlanarPicture::ramp(format.mode).samples)
    expected.push_back(static_cast<std::uint8_t>(sample >> 2));
  for (const char* const pixels : {"UYVY", "YUY2", "Y42B"}) {
    Pipeline pipeline(frame_source("625i50") +
                      fmt::format(" ! bt656dec ! video/x-raw,format={} ! videoconvert ! "
                                  "video/x-raw,format=Y42B ! fakesink name=out",
                                  pixels));
    ASSERT_TRUE(pipeline.push(ramp_frames(format, 1)).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.bytes(0) == expected) << pixels;
  }
}

TEST(Decoders, DownstreamChoosesRowsAndFieldOrderAt525Lines) {
  struct Case {
    const char* asked;
    const char* height;
    const char* order;
    int first_row;  // Of the 486.
  };
  const Format format = format_named("525i5994");
  for (const Case& one : {Case{"", "486", "bottom-field-first", 0},
                          {",height=487", "487", "top-field-first", -1},
                          {",height=480", "480", "top-field-first", 5},
                          {",height=480,field-order=bottom-field-first", "480", "bottom-field-first", 4}}) {
    Pipeline pipeline(
        frame_source("525i5994") +
        fmt::format(" ! bt656dec ! video/x-raw,format=I422_10LE{} ! fakesink name=out", one.asked));
    ASSERT_TRUE(pipeline.push(ramp_frames(format, 1)).run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("height"), one.height);
    EXPECT_EQ(pipeline.caps_field("field-order"), one.order);
    EXPECT_EQ(GST_BUFFER_FLAG_IS_SET(pipeline.buffers.at(0).get(), GST_VIDEO_BUFFER_FLAG_TFF),
              one.order[0] == 't');
    EXPECT_EQ(words_of(pipeline.bytes(0)).at(std::size_t{720} * 10), 13 * (10 + one.first_row)) << one.asked;
  }
}

TEST(Decoders, TheWidescreenFlagSetsThePixelAspectRatio) {
  for (const auto& [sent, received] : {std::pair{"height=576,pixel-aspect-ratio=16/15", "12/11"},
                                       {"height=576,pixel-aspect-ratio=64/45", "16/11"},
                                       {"height=480,pixel-aspect-ratio=8/9", "10/11"},
                                       {"height=480,pixel-aspect-ratio=32/27", "40/33"}}) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=1 ! video/x-raw,{} ! bt656enc ! sdiscramble ! sdidescramble ! "
                    "bt656dec ! fakesink name=out",
                    sent));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("pixel-aspect-ratio"), received);
  }
}

TEST(Decoders, FaultsAreCountedPostedOnceAndFlagged) {
  const Format format = format_named("720p50");
  ByteVector frames = ramp_frames(format, 3);
  frames[format.frame_bytes() + 2 * (99 * format.line_words() + 3000)] ^= 1;
  frames[format.frame_bytes() + 2 * (199 * format.line_words() + 7)] ^= 0x10;
  for (const std::string& source : {frame_source("720p50"), std::string("appsrc name=in ! sdiparse")}) {
    Pipeline pipeline(source + " ! bt1120dec name=dec ! fakesink name=out");
    for (int i = 0; i < 3; ++i)
      pipeline.push(ConstBytes(frames).subspan(i * format.frame_bytes(), format.frame_bytes()));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.stat("dec", "crc-errors"), 1U);
    EXPECT_EQ(pipeline.stat("dec", "timing-corrected"), 1U);
    EXPECT_THAT(pipeline.warnings,
                ElementsAre("frame 1, line 100: CRC error", HasSubstr("frame 1, line 200, word 7")));
    ASSERT_EQ(pipeline.buffers.size(), 3U);
    for (int i = 0; i < 3; ++i) EXPECT_EQ(is_corrupted(pipeline, i), i == 1);
  }
}

TEST(Decoders, AFloodOfFaultsIsPostedAtABoundedRate) {
  Pipeline pipeline(frame_source("720p50") + " ! bt1120dec name=dec ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(noise(format_named("720p50").frame_bytes(), 1)).run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("dec", "timing-bridged"), 1500U);
  EXPECT_THAT(pipeline.warnings.size(), testing::AllOf(testing::Gt(0U), testing::Lt(20U)));
}

TEST(Decoders, UnparsedBytesAreRefusedWithAdviceToAddSdiparse) {
  const TemporaryFile file(ramp_frames(format_named("625i50"), 1));
  for (const char* const rest :
       {"bt656dec", "bt1120dec", "sdiscramble",
        "video/x-sdi,parsed=true,mode=625i50,links=1,link=single,interface=serial,lanes=1,"
        "mapping=ycbcr422-10,packing=u16le ! bt656dec"}) {
    EXPECT_THAT(error_of(fmt::format("filesrc location={} ! {} ! fakesink", file.path(), rest)),
                HasSubstr("sdiparse"))
        << rest;
  }
}

TEST(Decoders, AnotherSizeDownstreamIsRefusedWithAdviceToAddVideoscale) {
  EXPECT_THAT(error_of(frame_source("625i50") + " ! bt656dec ! video/x-raw,height=486 ! fakesink",
                       ramp_frames(format_named("625i50"), 1)),
              HasSubstr("videoscale"));
}

TEST(Decoders, AParserIsAdvisedOnlyForPlainBytes) {
  for (const auto& [before, advice] :
       {std::pair{"identity", "Add sdiparse"}, {"sdidescramble", "no caps that it takes"}}) {
    Pipeline pipeline(fmt::format("{} ! bt656dec name=dec ! fakesink name=out", before));
    pipeline.start(GST_STATE_PAUSED);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_pad_send_event(pad_of(pipeline, "dec").get(), gst_event_new_segment(&segment));
    EXPECT_FALSE(pipeline.run());
    EXPECT_THAT(pipeline.error, HasSubstr(advice));
  }
}

TEST(Decoders, SdiDecAndDecodebinFollowChangesBetweenSdAndHd) {
  const Format sd = format_named("625i50");
  const Format hd = format_named("720p50");
  const TemporaryFile file(joined({ramp_frames(sd, 2), ramp_frames(hd, 2), ramp_frames(sd, 2)}));
  for (const char* const path : {"sdiparse ! sdidec", "sdiparse ! sdidemux ! sdidec", "decodebin"}) {
    Pipeline pipeline(
        fmt::format("filesrc location={} ! {} ! videoconvert dither=none chroma-mode=none ! "
                    "video/x-raw,format=I422_10LE ! fakesink name=out",
                    file.path(), path));
    ASSERT_TRUE(pipeline.run()) << path << ": " << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 6U) << path;
    EXPECT_TRUE(pipeline.bytes(3) == PlanarPicture::ramp(hd.mode, 1).bytes()) << path;
    EXPECT_TRUE(pipeline.bytes(5) == PlanarPicture::ramp(sd.mode, 1).bytes()) << path;
  }
}

}  // namespace
}  // namespace sdi::test
