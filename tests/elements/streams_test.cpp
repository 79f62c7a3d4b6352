// What GStreamer expects of any element: caps changes, flushes, gaps, latency, pools and reuse.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"

namespace sdi::test {
namespace {

class WireChain : public testing::Test {
 protected:
  WireChain() {
    gst_harness_set_sink_caps_str(harness(), "video/x-raw,format=I422_10LE");
    gst_harness_set_src_caps_str(harness(),
                                 "video/x-raw,format=I422_10LE,width=720,height=576,framerate=25/1");
  }

  GstHarness* harness() { return harness_.get(); }

  /// Expects the picture back at once, with its timestamp.
  void expect_round_trip(int height, GstClockTime time) {
    const PlanarPicture picture = PlanarPicture::ramp(720, height, ++pictures_);
    ASSERT_EQ(gst_harness_push(harness(), timed(picture.bytes(), time).release()), GST_FLOW_OK);
    const gst::Buffer buffer(gst_harness_try_pull(harness()));
    ASSERT_TRUE(buffer);
    EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), time);
    EXPECT_TRUE(bytes_in(buffer.get()) == picture.bytes());
  }

 private:
  OwnedHarness harness_ = harness_of("bt656enc ! sdiscramble ! sdidescramble ! bt656dec");
  int pictures_ = 0;
};

TEST_F(WireChain, FollowsACapsChange) {
  expect_round_trip(576, GST_SECOND);
  gst_harness_set_src_caps_str(harness(),
                               "video/x-raw,format=I422_10LE,width=720,height=486,framerate=30000/1001");
  expect_round_trip(486, GST_SECOND + 40 * GST_MSECOND);
}

TEST_F(WireChain, GoesOnAfterAFlush) {
  expect_round_trip(576, GST_SECOND);
  flush(harness());
  expect_round_trip(576, 0);
}

TEST_F(WireChain, PassesAGapAndKeepsTimeAfterIt) {
  expect_round_trip(576, 0);
  ASSERT_TRUE(gst_harness_push_event(harness(), gst_event_new_gap(40 * GST_MSECOND, 80 * GST_MSECOND)));
  expect_round_trip(576, 120 * GST_MSECOND);
  int gaps = 0;
  while (const gst::Event event{gst_harness_try_pull_event(harness())})
    gaps += GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP ? 1 : 0;
  EXPECT_EQ(gaps, 1);
}

TEST_F(WireChain, ReportsOneFrameOfLatency) {
  expect_round_trip(576, 0);
  EXPECT_EQ(gst_harness_query_latency(harness()), 40 * GST_MSECOND);
}

TEST_F(WireChain, RenegotiatesTheOutputFormat) {
  expect_round_trip(576, 0);
  gst_harness_set_sink_caps_str(harness(), "video/x-raw,format=UYVY");
  const gst::Buffer output(
      gst_harness_push_and_pull(harness(), buffer_of(PlanarPicture::ramp(720, 576).bytes()).release()));
  EXPECT_EQ(gst_buffer_get_size(output.get()), 720U * 576 * 2);
}

TEST(Reuse, APipelineGivesTheSameAfterReady) {
  for (const char* const elements : {"bt656enc ! sdiscramble ! sdidescramble ! bt656dec",
                                     "j182sync ! audio/x-raw,rate=20000000 ! j182analyze ! j182dec"}) {
    SCOPED_TRACE(elements);
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=2 pattern=ball ! {} name=dec ! fakesink name=out", elements));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 2U);
    const ByteVector first = pipeline.all_bytes();
    reset_to_ready(pipeline);
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == first);
    EXPECT_EQ(pipeline.stat("dec", "frames"), 2U);
  }
}

TEST(Pools, EncodersAndDecodersUseDownstreamsPool) {
  for (const char* const path : {"bt656enc", "bt1120sdi", "bt656enc ! sdidec"}) {
    Pipeline pipeline(fmt::format("videotestsrc num-buffers=3 ! {} ! fakesink name=sink", path));
    struct Offer {
      gst::Object<GstBufferPool> pool{gst_buffer_pool_new()};
      std::vector<bool> uses;
    } offer;
    const GstPadProbeCallback probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
      Offer& own = *static_cast<Offer*>(data);
      if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
        own.uses.push_back(GST_PAD_PROBE_INFO_BUFFER(info)->pool == own.pool.get());
      } else if (GST_QUERY_TYPE(GST_PAD_PROBE_INFO_QUERY(info)) == GST_QUERY_ALLOCATION) {
        gst_query_add_allocation_pool(GST_PAD_PROBE_INFO_QUERY(info), own.pool.get(), 0, 0, 2);
        return GST_PAD_PROBE_HANDLED;
      }
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(
        pad_of(pipeline, "sink").get(),
        static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM), probe,
        &offer, nullptr);
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT(offer.uses, testing::ElementsAre(true, true, true)) << path;
  }
}

}  // namespace
}  // namespace sdi::test
