// The encoders and decoders on two links and on the parallel bus, where a key can travel too.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/component_pictures.h"

namespace sdi::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kSdSize = "width=720,height=576,framerate=25/1";
constexpr const char* kHdSize = "width=1920,height=1080,framerate=25/1";

std::string test_source(const std::string& fields, const char* properties = "num-buffers=1") {
  return fmt::format("videotestsrc {} ! video/x-raw,{}", properties, fields);
}

TEST(TwoLinks, Bt799NeedsNoCapsOrPadNames) {
  Pipeline pipeline("videotestsrc num-buffers=2 ! bt799mux ! bt799demux ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_EQ(pipeline.caps_field("format"), "Y444_10LE");
  EXPECT_EQ(pipeline.caps_field("height"), "576");
}

TEST(TwoLinks, Bt799KeepsAlphaAndRgbThroughAConverter) {
  for (const auto& [format, mapping] :
       {std::pair{"A444_10LE", "ycbcra4444-10"}, {"RGBA", "rgba4444-10"}, {"I420", "ycbcr444-10"}}) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=1 ! video/x-raw,format={},width=720,height=576,framerate=25/1 "
                    "! videoconvert ! videoscale ! videorate ! bt799mux ! fakesink name=out",
                    format));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("mapping"), mapping);
  }
}

TEST(TwoLinks, WhatCanBeConvertedStaysOnOneLink) {
  for (const std::string& source :
       {std::string("videotestsrc num-buffers=1"),
        test_source(fmt::format("format=RGBA,{}", kHdSize)) + " ! videoconvert"}) {
    Pipeline pipeline(source + " ! bt1120sdi ! fakesink name=out");
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.caps_field("links"), "1");
  }
}

TEST(TwoLinks, ThePixelFormatChoosesTheMapping) {
  struct Choice {
    const char *format, *encoder, *mapping, *links, *lanes;
  };
  for (const Choice choice : {Choice{"v210", "bt1120sdi", "ycbcr422-10", "1", "2"},
                              {"Y444", "bt1120sdi", "ycbcr444-10", "2", "2"},
                              {"BGRA", "bt1120sdi", "rgba4444-10", "2", "2"},
                              {"GBR_10LE", "bt1120sdi", "rgb444-10", "2", "2"},
                              {"GBR_12LE", "bt1120sdi", "rgb444-12", "2", "2"},
                              {"I422_12LE", "bt1120sdi", "ycbcr422-12", "2", "2"},
                              {"A422_10LE", "bt1120sdi", "ycbcra4224-12", "2", "2"},
                              {"UYVY", "bt1120enc", "ycbcr422-10", "1", "2"},
                              {"r210", "bt1120enc", "rgb444-10", "1", "3"},
                              {"A422_10LE", "bt1120enc", "ycbcra4224-10", "1", "3"}}) {
    Pipeline pipeline(fmt::format(
        "{} ! {} ! fakesink name=out",
        test_source(fmt::format("format={},{}", choice.format, kHdSize), "num-buffers=1 pattern=black"),
        choice.encoder));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT((std::array{pipeline.caps_field("mapping"), pipeline.caps_field("links"),
                            pipeline.caps_field("lanes")}),
                ElementsAre(choice.mapping, choice.links, choice.lanes))
        << choice.format;
  }
}

TEST(TwoLinks, PackedFormatsPutEachComponentInItsPlace) {
  // Red 255, green 128, blue 0 and alpha 64.
  const Format format = pair_named("625i50", "rgba4444-10");
  for (const char* const pixels : {"RGBA", "BGRA", "r210"}) {
    const std::string source = test_source(fmt::format("format={},{}", pixels, kSdSize),
                                           "num-buffers=1 pattern=solid-color foreground-color=0x40FF8000");
    const ByteVector frame = output_of(source + " ! bt799mux");
    ASSERT_EQ(frame.size(), format.frame_bytes());
    const WordVector link_b = active_words(format, frame, 100, 1);
    EXPECT_THAT((std::array{link_b[0], active_words(format, frame, 100)[1], link_b[2], link_b[1]}),
                ElementsAre(64, 504, 940, pixels[0] == 'r' ? 940 : 284))
        << pixels;
  }
  const ByteVector frame = output_of(
      test_source(fmt::format("format=AYUV,{}", kSdSize), "num-buffers=1 pattern=red") + " ! bt799mux");
  const WordVector link_b = active_words(format, frame, 100, 1);
  EXPECT_THAT((std::array{link_b[0], active_words(format, frame, 100)[1], link_b[2], link_b[1]}),
              ElementsAre(4 * 90, 4 * 81, 4 * 240, 940));
}

TEST(TwoLinks, EightBitFormatsComeBackExact) {
  for (const char* const pixels : {"AYUV", "Y444", "RGBA", "BGRA"}) {
    const std::string source =
        test_source(fmt::format("format={},{}", pixels, kSdSize),
                    "num-buffers=1 pattern=ball foreground-color=0xC0E08040 background-color=0x20304050");
    EXPECT_TRUE(output_of(fmt::format(
                    "{} ! bt799mux ! sdiscramble ! sdidescramble ! bt799demux ! video/x-raw,format={}",
                    source, pixels)) == output_of(source))
        << pixels;
  }
}

TEST(TwoLinks, NarrowRgbAndAnUnscaledKeyComeBackExact) {
  const ComponentPicture picture = ComponentPicture::ramp(pair_named("625i50", "rgba4444-10"));
  for (const char* const colorimetry : {"2:1:16:4", "bt601"}) {
    Pipeline pipeline(fmt::format(
        "appsrc name=in caps=video/x-raw,format=GBRA_10LE,colorimetry={0},{1} format=time ! bt799mux "
        "unscaled-key=true ! bt799demux unscaled-key=true ! video/x-raw,colorimetry={0} ! fakesink name=out",
        colorimetry, kSdSize));
    ASSERT_TRUE(pipeline.push(picture.bytes()).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == picture.bytes());
  }
}

TEST(TwoLinks, TheParallelBusIsReadWithoutAPayloadId) {
  for (const auto& [pixels, packing] :
       {std::pair{"UYVY", "u8"}, {"I422_10LE", "u16le"}, {"RGBA", "packed-be"}}) {
    const std::string source =
        test_source(fmt::format("format={},width=1280,height=720,framerate=50/1", pixels),
                    "num-buffers=1 pattern=smpte75");
    const ByteVector words =
        output_of(fmt::format("{} ! bt1120enc payload-id=false ! video/x-sdi,packing={}", source, packing));
    Pipeline pipeline(
        fmt::format("appsrc name=in ! sdiparse ! video/x-sdi,interface=parallel ! bt1120dec ! "
                    "video/x-raw,format={} ! fakesink name=out",
                    pixels));
    ASSERT_TRUE(pipeline.push(words).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == output_of(source)) << pixels;
  }
}

TEST(TwoLinks, PairsOfPicturesKeepTheirTimesWithAnOddCount) {
  const std::string source =
      test_source("format=UYVY,width=1920,height=1080,framerate=60000/1001", "num-buffers=3 pattern=ball");
  Pipeline plain(source + " ! fakesink name=out");
  Pipeline pipeline(source +
                    " ! bt1120sdi ! video/x-sdi,links=2 ! bt1120dec name=dec ! video/x-raw,format=UYVY ! "
                    "fakesink name=out");
  ASSERT_TRUE(plain.run() && pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("dec", "frames"), 2U);
  ASSERT_EQ(pipeline.buffers.size(), 3U);
  for (std::size_t i = 0; i < 3; ++i) {
    EXPECT_TRUE(pipeline.bytes(i) == plain.bytes(i)) << i;
    EXPECT_NEAR(GST_BUFFER_PTS(pipeline.buffers[i].get()), GST_BUFFER_PTS(plain.buffers[i].get()), 1);
    EXPECT_NEAR(GST_BUFFER_DURATION(pipeline.buffers[i].get()), GST_BUFFER_DURATION(plain.buffers[i].get()),
                1);
  }
}

TEST(TwoLinks, AModeThatCannotCarryTheMappingSaysWhy) {
  EXPECT_THAT(error_of(test_source("format=GBR_10LE,width=1920,height=1080,framerate=60/1") +
                       " ! bt1120sdi ! fakesink"),
              AllOf(HasSubstr("1080p60 cannot carry rgb444-10"), HasSubstr("videoconvert")));
  EXPECT_THAT(error_of("videotestsrc ! bt1120sdi ! video/x-sdi,mode=1080p60,mapping=ycbcr444-10 ! fakesink"),
              HasSubstr("already fills both links"));
}

TEST(KeyPads, EachPictureGetsTheKeyOfItsTime) {
  // The key has half the rate, and ends early.
  const std::string key =
      test_source("format=GRAY8,width=720,height=576,framerate=25/2", "num-buffers=2 pattern=ball");
  Pipeline keys(key + " ! fakesink name=out");
  Pipeline pipeline(fmt::format(
      "videotestsrc num-buffers=5 pattern=black ! bt799mux name=m ! bt799demux name=d ! queue ! fakesink "
      "d.key ! queue ! video/x-raw,format=GRAY8 ! fakesink name=out {} ! m.key",
      key));
  ASSERT_TRUE(keys.run() && pipeline.run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 5U);
  for (std::size_t i = 0; i < 5; ++i) {
    EXPECT_TRUE(pipeline.bytes(i) == keys.bytes(std::min<std::size_t>(i / 2, 1))) << i;
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[i].get()), i * 40 * GST_MSECOND);
  }
}

TEST(KeyPads, StudioFillAndKeyComeBackExact) {
  const std::string fill =
      test_source(fmt::format("format=v210,{}", kHdSize), "num-buffers=1 pattern=smpte75");
  const std::string key = test_source(fmt::format("format=UYVY,{}", kHdSize), "num-buffers=1 pattern=ball");
  for (const char* const encoder : {"bt1120sdi", "bt1120enc"}) {
    const std::string both = fmt::format("{} ! m.key {} ! {} name=m ! bt1120dec name=d ", key, fill, encoder);
    EXPECT_TRUE(output_of(both + "d.src ! video/x-raw,format=v210") == output_of(fill));
    EXPECT_TRUE(output_of(both + "d.key ! video/x-raw,format=UYVY") == output_of(key));
  }
}

TEST(KeyPads, AnEndlessKeyTakesTheFillsSizeAndEndsWithIt) {
  Pipeline pipeline(
      "videotestsrc pattern=white ! video/x-raw,format=I420 ! m.key videotestsrc num-buffers=2 ! bt799mux "
      "name=m mode=525i5994 ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_EQ(pipeline.caps_field("mapping"), "ycbcra4444-10");
}

TEST(KeyPads, AKeyOfAnotherSizeNamesBothSizes) {
  EXPECT_THAT(error_of("videotestsrc ! video/x-raw,format=GRAY8,width=640,height=480 ! m.key videotestsrc ! "
                       "bt799mux name=m ! fakesink"),
              AllOf(HasSubstr("640x480"), HasSubstr("720x576")));
}

TEST(KeyPads, TheKeyFollowsASeek) {
  const std::string key =
      test_source(fmt::format("format=GRAY8,{}", kSdSize), "pattern=ball animation-mode=running-time");
  const auto first_after_seek = [](const std::string& elements) {
    Pipeline pipeline(elements + " ! fakesink name=out");
    EXPECT_TRUE(pipeline.preroll());
    EXPECT_TRUE(seek(pipeline, GST_SEEK_FLAG_FLUSH, GST_SECOND, GST_SECOND + 80 * GST_MSECOND));
    EXPECT_TRUE(pipeline.run()) << pipeline.error;
    return pipeline.bytes(0);
  };
  EXPECT_TRUE(first_after_seek(key + " ! m.key videotestsrc pattern=black ! bt799mux name=m ! bt799demux "
                                     "name=d d.key ! video/x-raw,format=GRAY8") == first_after_seek(key));
}

TEST(KeyPads, ReleasingThePadFreesAFillThatWaits) {
  Pipeline pipeline(fmt::format("appsrc format=time ! m.key {} ! bt799mux name=m ! fakesink name=out",
                                test_source(fmt::format("format=Y444,{}", kSdSize), "num-buffers=2")));
  gst_element_set_state(pipeline.get(), GST_STATE_PAUSED);
  EXPECT_EQ(gst_element_get_state(pipeline.get(), nullptr, nullptr, 100 * GST_MSECOND),
            GST_STATE_CHANGE_ASYNC);
  gst_element_release_request_pad(pipeline.element("m"), pad_of(pipeline, "m", "key").get());
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_EQ(pipeline.caps_field("mapping"), "ycbcr444-10");
}

}  // namespace
}  // namespace sdi::test
