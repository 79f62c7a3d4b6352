// What sdiparse gives while the signal is lost: gaps, or frames that stand in.

#include <gmock/gmock.h>
#include <gst/app/gstappsrc.h>

#include <atomic>

#include "tests/elements/common.h"
#include "tests/support/analysis.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

GstClockTime total_gap(const Pipeline& pipeline) {
  GstClockTime total = 0;
  for (const gst::Event& event : pipeline.events) {
    GstClockTime length = 0;
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP) gst_event_parse_gap(event.get(), nullptr, &length);
    total += length;
  }
  return total;
}

TEST(SignalLoss, NoiseInPlaceOfTheSignalGivesGapsAndTimeGoesOn) {
  const Format before = format_named("625i50");
  Pipeline pipeline("appsrc name=in ! sdiparse name=parse ! fakesink name=out");
  pipeline.push(ramp_frames(before, 2));
  for (int i = 0; i < 5; ++i) pipeline.push(noise(before.frame_bytes(), i));
  ASSERT_TRUE(pipeline.push(ramp_frames(format_named("720p50"), 2)).run()) << pipeline.error;

  std::vector<GstClockTime> milliseconds;
  milliseconds.reserve(pipeline.buffers.size());
  for (const gst::Buffer& buffer : pipeline.buffers)
    milliseconds.push_back(GST_BUFFER_PTS(buffer.get()) / GST_MSECOND);
  EXPECT_THAT(milliseconds, ElementsAre(0, 40, 280, 300));
  EXPECT_EQ(total_gap(pipeline), 200 * GST_MSECOND);
  EXPECT_EQ(pipeline.caps_field("mode"), "720p50");
  EXPECT_THAT(pipeline.warnings, ElementsAre(HasSubstr("signal lost")));
  EXPECT_EQ(pipeline.stat("parse", "signal-losses"), 1U);
}

TEST(SignalLoss, ALossInsideAFrameNamesItAndGivesGaps) {
  const Format format = format_named("625i50");
  const ByteVector frames = ramp_frames(format, 2);
  Pipeline pipeline("appsrc name=in ! sdiparse ! fakesink name=out");
  pipeline.push(ConstBytes(frames).first(format.frame_bytes() * 3 / 2));
  for (int i = 0; i < 6; ++i) pipeline.push(ByteVector(format.frame_bytes()));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_THAT(pipeline.warnings, testing::Contains("frame 1: signal lost"));
  EXPECT_THAT(pipeline.notes, testing::IsEmpty());
  EXPECT_GE(total_gap(pipeline), 120 * GST_MSECOND);
}

TEST(SignalLoss, AnAnalyserAfterTheReceiverPlacesItAsOneWithoutDoes) {
  const Format format = format_named("720p50");
  const std::size_t line_bytes = format.frame_bytes() / 750;
  struct Loss {
    std::size_t first_line;  ///< Of the input, from 0.
    std::size_t lines;
    const char* warning;
  };
  for (const Loss& loss : {Loss{849, 50, "frame 1, line 100: signal lost"},
                           {849, 1000, "frame 1, line 100: signal lost"},
                           {750, 750, "frame 1, line 1: signal lost"},
                           {2960, 40, "frame 3, line 711: signal lost"},
                           {2250, 750, "frame 3, line 1: signal lost"}}) {
    ByteVector frames = ramp_frames(format, 4);
    std::ranges::fill(Bytes(frames).subspan(loss.first_line * line_bytes, loss.lines * line_bytes), 0);
    for (const std::string receiver : {"", "sdiparse ! ", "sdiparse on-loss=black ! "}) {
      SCOPED_TRACE(receiver + loss.warning);
      Pipeline pipeline("appsrc name=in caps=video/x-sdi ! " + receiver +
                        "sdianalyze name=analyze ! fakesink name=out");
      ASSERT_TRUE(pipeline.push(frames).run()) << pipeline.error;
      EXPECT_EQ(pipeline.stat("analyze", "signal-losses"), 1U);
      EXPECT_THAT(pipeline.warnings, testing::Contains(loss.warning));
    }
  }
}

TEST(SignalLoss, IsNoFaultOfASignalThatIsMadeAnew) {
  const ByteVector frames = test_frames(format_on_links("625i50", 2, Mapping::ycbcr444_10), 2);
  for (const std::string remake :
       {"bt799demux ! bt799mux", "sdiscramble ! sdidescramble",
        "sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b sdilinkjoin name=j"}) {
    Pipeline pipeline("appsrc name=in ! sdiparse name=parse on-loss=black ! " + remake +
                      " ! sdianalyze name=analyze ! fakesink name=out");
    ASSERT_TRUE(pipeline.push(frames).push(ByteVector(frames.size())).run()) << pipeline.error;
    EXPECT_EQ(pipeline.stat("parse", "signal-losses"), 1U);
    EXPECT_EQ(pipeline.stat("analyze", "signal-losses"), 0U) << remake;
  }
}

TEST(SignalLoss, BlackFramesFillAFileToItsEnd) {
  const ByteVector frames = ramp_frames(format_named("625i50"), 2);
  Pipeline pipeline("appsrc name=in ! sdiparse on-loss=black ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(frames).push(ByteVector(frames.size())).run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 4U);
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[3].get()), 120 * GST_MSECOND);
  EXPECT_THAT(pipeline.warnings, ElementsAre("frame 2: signal lost"));
}

TEST(SignalLoss, ASourceThatFallsSilentGivesGapsAndThenRecovers) {
  Pipeline pipeline(
      "appsrc name=in is-live=true format=time do-timestamp=true ! sdiparse name=parse timeout=50 ! fakesink "
      "name=out");
  std::atomic<int> gaps = 0;
  const GstPadProbeCallback count_gaps = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer count) {
    if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_GAP)
      ++*static_cast<std::atomic<int>*>(count);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad_of(pipeline, "out").get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, count_gaps, &gaps,
                    nullptr);

  const ByteVector frame = ramp_frames(format_named("625i50"), 1);
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  const ByteVector cut = joined({frame, ConstBytes(frame).first(1'000'000)});
  gst_app_src_push_buffer(GST_APP_SRC(pipeline.element("in")), buffer_of(cut).release());
  for (int waits = 0; gaps < 2 && waits < 3000; ++waits) g_usleep(10'000);
  ASSERT_TRUE(pipeline.push(frame).run()) << pipeline.error;

  ASSERT_EQ(pipeline.buffers.size(), 3U);
  EXPECT_GE(gaps, 2);
  EXPECT_EQ(pipeline.stat("parse", "damaged-frames"), 1U);
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[1].get()),
            GST_BUFFER_PTS(pipeline.buffers[0].get()) + 40 * GST_MSECOND);
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[2].get()),
            GST_BUFFER_PTS(pipeline.buffers[0].get()) + 80 * GST_MSECOND + total_gap(pipeline));
  EXPECT_THAT(pipeline.warnings, testing::Contains(HasSubstr("signal lost")));
  EXPECT_THAT(pipeline.notes, ElementsAre(HasSubstr("back")));
}

TEST(SignalLoss, FrozenFramesKeepTheSoundGoingAsSilence) {
  Pipeline source(
      "sditestsrc mode=1080i5994 num-buffers=2 ! m.video audiotestsrc num-buffers=1 samplesperbuffer=3204 ! "
      "audio/x-raw,rate=48000,channels=2 ! m.audio sdimux name=m ! fakesink name=out");
  ASSERT_TRUE(source.run()) << source.error;
  Pipeline pipeline(
      "appsrc name=in ! sdiparse on-loss=freeze ! sdidemux name=d d.video ! sdidec name=dec ! fakesink "
      "d.audio ! audio/x-raw,format=S16LE,channels=2 ! fakesink name=out");
  pipeline.push(source.all_bytes()).push(ByteVector(source.all_bytes().size())).push(source.all_bytes());
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("dec", "frames"), 6U);
  EXPECT_EQ(pipeline.stat("dec", "crc-errors"), 0U);
  const ByteVector sound = pipeline.all_bytes();
  ASSERT_NEAR(sound.size() / 4.0, 6 * 1601.6, 8);
  EXPECT_THAT(std::span(sound).first(4 * 3000), testing::Contains(testing::Ne(0)));
  EXPECT_THAT(std::span(sound).subspan(4 * 3220, 4 * 3160), testing::Each(0));
}

}  // namespace
}  // namespace sdi::test
