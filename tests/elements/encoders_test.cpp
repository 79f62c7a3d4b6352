// The encoders: what they negotiate with ordinary pipelines, and how they refuse the rest.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/video/video.h>

#include "tests/elements/common.h"

namespace sdi::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string sd_source(const std::string& fields, const char* format = "I422_10LE") {
  return fmt::format(
      "appsrc name=in format=time caps=\"video/x-raw,format={},width=720,height=576,framerate=25/1{}\"",
      format, fields);
}

/// The first four words of the picture on line 100.
WordVector first_sd_samples(const ByteVector& frame) {
  return words_of(ConstBytes(frame).subspan(std::size_t{2} * (99 * 1728 + 288), 8));
}

ByteVector flat_uyvy(std::uint8_t luma, std::uint8_t cb, std::uint8_t cr) {
  ByteVector bytes;
  for (int i = 0; i < 360 * 576; ++i) bytes.insert(bytes.end(), {cb, luma, cr, luma});
  return bytes;
}

TEST(Encoders, ASourceThatCanGiveAnythingGetsTheDefaultMode) {
  for (const auto& [encoder, mode] : {std::pair{"bt656enc", "625i50"}, {"bt1120sdi", "1080i50"}}) {
    Pipeline pipeline(fmt::format("videotestsrc num-buffers=1 ! {} ! fakesink name=out", encoder));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("mode"), mode);
    EXPECT_THAT(pipeline.warnings, IsEmpty());
    // The pattern holds samples of 0, which must not make timing references.
    EXPECT_THAT(receive(pipeline.bytes(0)).frames.at(0).faults, IsEmpty());
  }
}

TEST(Encoders, ModeComesFromPropertyDownstreamOrPictures) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"bt1120sdi mode=1080psf24", "1080psf24"},
      {"bt1120sdi ! video/x-sdi,mode=720p5994", "720p5994"},
      {"video/x-raw,width=1920,height=1080,framerate=25/1 ! bt1120sdi", "1080p25"},
      {"video/x-raw,width=1920,height=1080,framerate=30/1,interlace-mode=interleaved ! bt1120sdi", "1080i60"},
      {"video/x-raw,width=720,height=480 ! bt656enc", "525i5994"}};
  for (const auto& [middle, mode] : cases) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=1 pattern=black ! {} ! fakesink name=out", middle));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("mode"), mode) << middle;
  }
}

TEST(Encoders, UhdPicturesAreScaledDownForTheHdEncoder) {
  Pipeline pipeline(
      "videotestsrc num-buffers=1 pattern=black ! "
      "video/x-raw,format=UYVY,width=3840,height=2160,framerate=25/1 ! "
      "videoscale method=0 ! bt1120sdi ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.caps_field("mode"), "1080p25");
}

TEST(Encoders, EveryFormatGivesTheSameWordsAsVideoconvertsPlanarPicture) {
  const std::string size = "width=1280,height=720,framerate=50/1,colorimetry=bt709";
  const auto words_from = [&](const char* planar, const char* format) {
    return output_of(fmt::format(
        "videotestsrc num-buffers=1 pattern=colors ! video/x-raw,format={},{} ! videoconvert dither=none "
        "chroma-mode=none ! video/x-raw,format={} ! bt1120sdi",
        planar, size, format));
  };
  for (const auto& [planar, packed] :
       {std::pair{"I422_10LE", std::vector{"v210", "UYVP", "Y210"}}, {"Y42B", std::vector{"UYVY", "YUY2"}}}) {
    const ByteVector expected = words_from(planar, planar);
    for (const char* const format : packed) EXPECT_TRUE(words_from(planar, format) == expected) << format;
  }
}

TEST(Encoders, EightBitSamplesWidenByAShiftAndColorimetryIsConverted) {
  struct Case {
    const char* fields;
    std::array<std::uint8_t, 3> ycbcr;
    WordVector words;
  };
  const std::vector<Case> cases{{"", {235, 128, 128}, {512, 940, 512, 940}},
                                {"", {0, 255, 0}, {0x3FB, 4, 4, 4}},
                                {",colorimetry=(string)2:0:0:0", {81, 90, 240}, {360, 324, 960, 324}},
                                {",colorimetry=(string)1:4:0:0", {255, 128, 128}, {512, 940, 512, 940}},
                                {",colorimetry=(string)1:4:0:0", {0, 128, 128}, {512, 64, 512, 64}},
                                {",colorimetry=bt709", {63, 102, 240}, {359, 328, 960, 328}}};
  for (const Case& one : cases) {
    Pipeline pipeline(sd_source(one.fields, "UYVY") + " ! bt656enc ! fakesink name=out");
    ASSERT_TRUE(pipeline.push(flat_uyvy(one.ycbcr[0], one.ycbcr[1], one.ycbcr[2])).run()) << pipeline.error;
    EXPECT_EQ(first_sd_samples(pipeline.bytes(0)), one.words) << one.fields;
  }
}

TEST(Encoders, EachFrameFollowsItsFieldOrderFlags) {
  const PlanarPicture picture = PlanarPicture::ramp(720, 576);
  for (const char* const fields : {",interlace-mode=mixed", ",interlace-mode=interleaved"}) {
    Pipeline pipeline(sd_source(fields) + " ! bt656enc ! fakesink name=out");
    for (const bool is_top_first : {true, false, false}) {
      gst::Buffer buffer = buffer_of(picture.bytes());
      GST_BUFFER_FLAG_SET(buffer.get(),
                          GST_VIDEO_BUFFER_FLAG_INTERLACED | (is_top_first ? GST_VIDEO_BUFFER_FLAG_TFF : 0));
      pipeline.push(std::move(buffer));
    }
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(decode(format_named("625i50"), pipeline.bytes(0)) == picture);
    EXPECT_EQ(decode(format_named("625i50"), pipeline.bytes(1)).row(0), picture.row(1));
    EXPECT_THAT(pipeline.warnings, ElementsAre(HasSubstr("one row")));
  }
}

TEST(Encoders, StridesAndOffsetsOfAVideoMetaAreHonoured) {
  const PlanarPicture wide = PlanarPicture::ramp(800, 576);
  gst::Buffer buffer = buffer_of(wide.bytes());
  std::array<gsize, 4> offsets{0, gsize{1600} * 576, gsize{2400} * 576};
  std::array<gint, 4> strides{1600, 800, 800};
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_I422_10LE, 720,
                                 576, 3, offsets.data(), strides.data());
  Pipeline pipeline(sd_source("") + " ! bt656enc ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(std::move(buffer)).run()) << pipeline.error;
  EXPECT_TRUE(decode(format_named("625i50"), pipeline.bytes(0)) == PlanarPicture::ramp(720, 576));
}

TEST(Encoders, ARefusalSaysWhatCameWhatFitsAndWhatToAdd) {
  const auto error_for = [](const char* caps, const char* encoder) {
    return error_of(
        fmt::format("videotestsrc num-buffers=1 ! video/x-raw,{} ! {} ! fakesink", caps, encoder));
  };
  EXPECT_THAT(error_for("width=640,height=480,framerate=30000/1001", "bt656enc"),
              AllOf(HasSubstr("640x480"), HasSubstr("are 525i5994"), HasSubstr("Add videoscale before")));
  EXPECT_THAT(error_for("width=1280,height=720,framerate=48/1", "videoconvert ! bt1120sdi"),
              AllOf(HasSubstr("48/1"), HasSubstr("are 720p50"), HasSubstr("Add videorate before")));
  EXPECT_THAT(error_for("format=I420,width=720,height=576,framerate=25/1", "bt656enc"),
              HasSubstr("Add videoconvert before"));
  EXPECT_THAT(
      error_for("width=1920,height=1080,framerate=25/1,interlace-mode=interleaved", "bt1120sdi mode=1080p25"),
      HasSubstr("Add deinterlace before"));
}

TEST(Encoders, AShortBufferIsAnError) {
  EXPECT_THAT(error_of(sd_source("") + " ! bt656enc ! fakesink", ByteVector(4096)), HasSubstr("4096"));
}

TEST(Encoders, AskVideoscaleForSquarePixelsInHd) {
  Pipeline pipeline(
      "videotestsrc num-buffers=1 pattern=white ! "
      "video/x-raw,format=UYVY,width=320,height=240,framerate=50/1,"
      "pixel-aspect-ratio=1/1,colorimetry=bt709 ! videoscale ! bt1120sdi mode=720p50 ! bt1120dec ! "
      "video/x-raw,format=UYVY ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  const ByteVector picture = pipeline.bytes(0);
  EXPECT_EQ(picture.at(2 * 150 + 1), 16);
  EXPECT_EQ(picture.at(2 * 170 + 1), 235);
  EXPECT_TRUE(Pipeline("videotestsrc num-buffers=1 ! video/x-raw,pixel-aspect-ratio=4/3 ! videoconvert ! "
                       "bt1120sdi ! fakesink")
                  .run());
}

TEST(Encoders, VideoscaleKeeps480RowsAndGives486Otherwise) {
  for (const auto& [size, height] : {std::pair{"width=720,height=480", "480"},
                                     {"width=720,height=486", "486"},
                                     {"width=1280,height=720", "486"}}) {
    for (const char* const encoder : {"bt656enc mode=525i5994", "bt799mux mode=525i5994"}) {
      Pipeline pipeline(
          fmt::format("videotestsrc num-buffers=1 ! video/x-raw,format=I420,{},framerate=30000/1001 ! "
                      "videoconvert ! videoscale ! videorate ! {} name=enc ! fakesink",
                      size, encoder));
      ASSERT_TRUE(pipeline.run()) << pipeline.error;
      const gst::Object<GstPad> pad(GST_PAD(gst_object_ref(pipeline.element("enc")->sinkpads->data)));
      EXPECT_THAT(gst::text_of(gst::Caps(gst_pad_get_current_caps(pad.get())).get()),
                  testing::ContainsRegex(std::string("height=(.int.)?") + height))
          << size << encoder;
    }
  }
}

TEST(Encoders, EightBitClipsKeepTheirExactLevelsOnTwoLinks) {
  for (const char* const encoder :
       {"bt799mux ! bt799demux", "bt1120sdi ! video/x-sdi,mapping=ycbcr444-10 ! bt1120dec"}) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=1 pattern=white ! video/x-raw,format=I420 ! videoconvert ! {} "
                    "! video/x-raw,format=Y444_10LE ! fakesink name=out",
                    encoder));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    const WordVector samples = words_of(pipeline.bytes(0));
    EXPECT_EQ(samples.front(), 940) << encoder;
    EXPECT_EQ(samples.back(), 512) << encoder;
  }
}

TEST(Encoders, ARefusalIsPostedOnceInEachRun) {
  // The caps come in PLAYING, since an error during preroll is repeated if the application is slow to stop.
  Pipeline pipeline(
      "appsrc name=in format=time caps=video/x-raw,format=UYVY,width=640,height=480,framerate=25/1 "
      "! bt656enc name=enc ! fakesink async=false");
  for (int run = 0; run < 2; ++run) {
    pipeline.push(ByteVector(std::size_t{2} * 640 * 480)).start(GST_STATE_PLAYING);
    int refusals = 0;
    // The source's own error comes last.
    while (true) {
      const OwnedMessage error = wait_for(pipeline, GST_MESSAGE_ERROR);
      ASSERT_TRUE(error);
      if (GST_MESSAGE_SRC(error.get()) != GST_OBJECT(pipeline.element("enc"))) break;
      ++refusals;
    }
    EXPECT_EQ(refusals, 1) << "run " << run;
    gst_element_set_state(pipeline.get(), GST_STATE_NULL);
  }
}

TEST(Encoders, ScramblingTheParallelBusIsRefused) {
  EXPECT_THAT(error_of("videotestsrc num-buffers=1 ! bt1120enc ! sdiscramble ! fakesink"),
              HasSubstr("Use bt1120sdi"));
}

}  // namespace
}  // namespace sdi::test
