// With slice-lines, pipelines give what they do with whole frames.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "tests/elements/common.h"
#include "tests/support/camera.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string moving_ball(const char* fields, int count = 2) {
  return fmt::format("videotestsrc num-buffers={} pattern=ball ! video/x-raw,{}", count, fields);
}

constexpr const char* kSdBall = "format=UYVY,width=720,height=576,framerate=25/1";
constexpr const char* kSdColours = "format=AYUV,width=720,height=576,framerate=25/1";

struct SlicedChain {
  const char* name;
  const char* pictures;
  const char* elements;      ///< {0} stands for the property.
  bool gives_frames = true;  ///< False if slices reach the sink.
};

class Sliced : public testing::TestWithParam<SlicedChain> {};

TEST_P(Sliced, GivesWhatWholeFramesDo) {
  const SlicedChain& chain = GetParam();
  const auto description = [&](const char* property) {
    return fmt::format("{} ! {} ! fakesink name=out", moving_ball(chain.pictures, 3),
                       fmt::format(fmt::runtime(chain.elements), property));
  };
  Pipeline whole(description(""));
  Pipeline sliced(description("slice-lines=7"));
  ASSERT_TRUE(whole.run()) << whole.error;
  ASSERT_TRUE(sliced.run()) << sliced.error;
  ASSERT_FALSE(whole.buffers.empty());
  EXPECT_TRUE(sliced.all_bytes() == whole.all_bytes());
  EXPECT_EQ(sliced.warnings, whole.warnings);
  if (!chain.gives_frames) {
    EXPECT_GT(sliced.buffers.size(), 50 * whole.buffers.size());
    return;
  }
  ASSERT_EQ(sliced.buffers.size(), whole.buffers.size());
  for (std::size_t i = 0; i < whole.buffers.size(); ++i) {
    EXPECT_EQ(GST_BUFFER_PTS(sliced.buffers[i].get()), GST_BUFFER_PTS(whole.buffers[i].get()));
    EXPECT_EQ(GST_BUFFER_DURATION(sliced.buffers[i].get()), GST_BUFFER_DURATION(whole.buffers[i].get()));
  }
}

constexpr std::array kSlicedChains{
    SlicedChain{"wire", kSdBall, "bt656enc {0} ! sdiscramble", false},
    SlicedChain{"packed", "format=v210,width=1280,height=720,framerate=60/1",
                "bt1120sdi {0} ! video/x-sdi,packing=v210", false},
    SlicedChain{"codec", kSdBall, "bt656enc {0} ! queue ! bt656dec"},
    SlicedChain{"pairs", "format=UYVY,width=1920,height=1080,framerate=60/1",
                "bt1120sdi {0} ! video/x-sdi,links=2 ! sdidec"},
    SlicedChain{"parser", kSdBall, "bt656enc ! sdiparse {0} ! video/x-sdi,packing=v210", false},
    SlicedChain{"descrambler", kSdBall, "bt656enc {0} ! sdiscramble ! sdidescramble {0} ! bt656dec"},
    SlicedChain{"depayloader", kSdBall, "bt656enc ! rtphbrmtpay ! rtphbrmtdepay {0} ! sdiscramble", false},
    SlicedChain{"frames_by_caps", kSdBall, "bt656enc ! sdiparse {0} ! video/x-sdi,parsed=true"},
    SlicedChain{"datagrams", "format=v210,width=1280,height=720,framerate=24/1",
                "bt1120sdi {0} ! rtphbrmtpay ! rtphbrmtdepay"},
    SlicedChain{"impairer", kSdBall, "bt656enc {0} ! sdiimpair bit-error-rate=1e-6"},
    SlicedChain{"mux", kSdBall, "bt656enc {0} ! m.video audiotestsrc ! m.audio sdimux name=m", false},
    SlicedChain{
        "mapped", kSdBall,
        "bt656enc {0} ! m.video audiotestsrc ! m.audio sdimux name=m ! n.video audiotestsrc freq=99 ! "
        "n.audio sdimux name=n channel-map=<2,9> ! sdiscramble",
        false},
    SlicedChain{"sound", kSdBall,
                "bt656enc {0} ! m.video audiotestsrc ! m.audio sdimux name=m ! sdidemux name=d d.audio"},
    SlicedChain{
        "relay", "format=UYVY,width=1280,height=720,framerate=60000/1001",
        "timecodestamper ! bt1120sdi {0} ! m.video audiotestsrc ! m.audio sdimux name=m ! sdidemux name=d "
        "d.video ! n.video d.audio ! n.audio d.anc ! n.anc sdimux name=n first-group=2",
        false},
    SlicedChain{"view", kSdBall, "bt656enc {0} ! sdiview"},
    SlicedChain{"cable", kSdColours, "bt799mux {0} ! sdilinksplit name=s s.src_b ! video/x-sdi,packing=v210",
                false},
    SlicedChain{"cables", kSdColours,
                "bt799mux {0} ! sdilinksplit name=s s.src_a ! j.sink_b s.src_b ! j.sink_a sdilinkjoin name=j",
                false},
    SlicedChain{"cables_to_pictures", "format=UYVY,width=1920,height=1080,framerate=60000/1001",
                "bt1120sdi {0} ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b sdilinkjoin "
                "name=j ! sdidec"},
    SlicedChain{"one_cable_in_frames", kSdColours,
                "bt799mux {0} ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! sdiimpair "
                "bit-error-rate=1e-6 ! j.sink_b "
                "sdilinkjoin name=j ! video/x-sdi,parsed=true"},
    SlicedChain{"cable_lost", kSdColours,
                "bt799mux {0} ! sdilinksplit name=s s.src_a ! j.sink_a sdilinkjoin name=j", false},
    SlicedChain{"analyser", kSdBall, "bt656enc {0} ! sdianalyze ! bt656dec"},
};

INSTANTIATE_TEST_SUITE_P(Each, Sliced, testing::ValuesIn(kSlicedChains),
                         [](const auto& chain) { return chain.param.name; });

TEST(Slices, HaveCapsAMetaTimesAndAMarker) {
  Pipeline pipeline(moving_ball(kSdBall) + " ! bt656enc slice-lines=250 ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.caps_field("parsed"), "false");
  EXPECT_EQ(pipeline.caps_field("alignment"), "lines");
  std::vector<std::string> slices;
  for (const gst::Buffer& buffer : pipeline.buffers) {
    int line = 0;
    gst_structure_get_int(
        gst_custom_meta_get_structure(gst_buffer_get_custom_meta(buffer.get(), "GstSdiLinesMeta")),
        "first-line", &line);
    slices.push_back(fmt::format("{} {}+{}{}", line, GST_BUFFER_PTS(buffer.get()) / GST_MSECOND,
                                 GST_BUFFER_DURATION(buffer.get()) / GST_MSECOND,
                                 GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_MARKER) ? " end" : ""));
  }
  EXPECT_THAT(slices,
              ElementsAre("1 0+16", "251 16+16", "501 32+8 end", "1 40+16", "251 56+16", "501 72+8 end"));
}

TEST(Slices, CapsMayAskForThemOrForWholeFrames) {
  for (const auto& [elements, count] : {std::pair{"bt656enc ! video/x-sdi,parsed=false,alignment=lines", 40U},
                                        {"bt656enc slice-lines=8 ! video/x-sdi,parsed=true", 1U}}) {
    Pipeline pipeline(fmt::format("{} ! {} ! fakesink name=out", moving_ball(kSdBall, 1), elements));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(pipeline.buffers.size(), count);
  }
}

/// The time, duration and verdict of each frame, from whole frames or from slices.
std::vector<std::string> frames_in(const Pipeline& pipeline, bool is_sliced) {
  std::vector<std::string> frames;
  std::optional<GstClockTime> start;
  for (const gst::Buffer& buffer : pipeline.buffers) {
    start = start.value_or(GST_BUFFER_PTS(buffer.get()));
    if (is_sliced && !GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_MARKER)) continue;
    GstCustomMeta* const repairs = gst_buffer_get_custom_meta(buffer.get(), "GstSdiRepairsMeta");
    frames.push_back(fmt::format(
        "{} to {}, {} {}", *std::exchange(start, std::nullopt),
        GST_BUFFER_PTS(buffer.get()) + GST_BUFFER_DURATION(buffer.get()),
        is_corrupted(buffer) ? "damaged" : "intact",
        repairs != nullptr ? gst::take_string(gst_structure_to_string(gst_custom_meta_get_structure(repairs)))
                           : ""));
  }
  return frames;
}

TEST(Slices, AReceiverGivesTheSameWordsTimesAndVerdictsThroughDamageAndChangesOfMode) {
  std::mt19937 random(3);
  const ByteVector sd = ramp_frames(format_named("625i50"), 3);
  const ByteVector clean = joined({sd, ramp_frames(format_named("525i5994"), 3), ByteVector(2 * sd.size()),
                                   sd, ByteVector(sd.begin(), sd.begin() + 20 * 3456)});
  for (const char* const on_loss : {"gap", "black", "freeze", "gap"}) {
    ByteVector input = clean;
    for (int i = 0; i < 4; ++i) {
      const auto at = input.begin() + static_cast<std::ptrdiff_t>(random() % (input.size() - 400'000));
      const auto size = static_cast<std::ptrdiff_t>(2 * (random() % (i < 2 ? 100'000 : 3000)));
      if (i % 2 == 0) {
        input.erase(at, at + size);
      } else {
        std::fill_n(at, size, 0);
      }
    }
    const auto receive = [&](Pipeline& pipeline) {
      for (std::size_t at = 0; at < input.size(); at += 300'000)
        pipeline.push(ConstBytes(input).subspan(at, std::min<std::size_t>(300'000, input.size() - at)));
      return pipeline.run();
    };
    const auto description = [&](unsigned lines) {
      return fmt::format("appsrc name=in ! sdiparse on-loss={} slice-lines={} ! fakesink name=out", on_loss,
                         lines);
    };
    Pipeline whole(description(0));
    Pipeline sliced(description(1 + random() % 20));
    ASSERT_TRUE(receive(whole) && receive(sliced)) << whole.error << sliced.error;
    EXPECT_GE(whole.buffers.size(), 9U);
    EXPECT_EQ(frames_in(sliced, true), frames_in(whole, false)) << on_loss;
    EXPECT_TRUE(sliced.all_bytes() == whole.all_bytes()) << on_loss;
  }
}

TEST(Slices, AChangeOfHeightKeepsThePicturesAndTheirTimes) {
  const ByteVector input =
      joined({bytes_of(Camera{64, 80, 20, 20, 2}.frames(4)), bytes_of(Camera{64, 60, 20, 20, 2}.frames(4))});
  Pipeline whole("appsrc name=in ! sdiparse ! bt656dec ! fakesink name=out");
  Pipeline sliced("appsrc name=in ! sdiparse slice-lines=16 ! bt656dec ! fakesink name=out");
  ASSERT_TRUE(whole.push(input).run() && sliced.push(input).run()) << whole.error << sliced.error;
  EXPECT_EQ(whole.buffers.size(), 8U);
  EXPECT_EQ(frames_in(sliced, false), frames_in(whole, false));
  EXPECT_TRUE(sliced.all_bytes() == whole.all_bytes());
  EXPECT_THAT(sliced.warnings, testing::IsEmpty());
}

TEST(Slices, ADecoderDropsAFrameThatLacksOneAndSaysSo) {
  Pipeline source(moving_ball(kSdBall, 3) + " ! bt656enc slice-lines=250 ! fakesink name=out");
  ASSERT_TRUE(source.run()) << source.error;
  source.buffers.erase(source.buffers.begin() + 4);
  Pipeline pipeline(fmt::format("{} ! bt656dec ! fakesink name=out", kSdSliceSource));
  for (gst::Buffer& slice : source.buffers) pipeline.push(std::move(slice));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[1].get()), 80 * GST_MSECOND);
  EXPECT_THAT(pipeline.warnings, ElementsAre(HasSubstr("251")));
}

}  // namespace
}  // namespace sdi::test
