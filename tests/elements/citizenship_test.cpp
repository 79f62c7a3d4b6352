// Caps changes, flushes, gaps, latency and reuse, through the whole chain to the wire and back.

#include <gmock/gmock.h>
#include <gst/check/gstharness.h>

#include "tests/support/pipeline.h"

namespace sdi::test {
namespace {

class WireChain : public testing::Test {
 protected:
  WireChain() {
    init_gstreamer();
    harness_.reset(gst_harness_new_parse("bt656enc ! sdiscramble ! sdidescramble ! bt656dec"));
    gst_harness_set_sink_caps_str(harness(), "video/x-raw,format=I422_10LE");
    gst_harness_set_src_caps_str(harness(),
                                 "video/x-raw,format=I422_10LE,width=720,height=576,framerate=25/1");
  }

  GstHarness* harness() { return harness_.get(); }

  /// Expects the picture back at once, with its timestamp.
  void expect_round_trip(int height, GstClockTime time) {
    const PlanarPicture picture = PlanarPicture::ramp(720, height, ++pictures_);
    gst::Buffer buffer = buffer_of(picture.bytes());
    GST_BUFFER_PTS(buffer.get()) = time;
    ASSERT_EQ(gst_harness_push(harness(), buffer.release()), GST_FLOW_OK);
    buffer.reset(gst_harness_try_pull(harness()));
    ASSERT_TRUE(buffer);
    EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), time);
    EXPECT_TRUE(bytes_in(buffer.get()) == picture.bytes());
  }

 private:
  std::unique_ptr<GstHarness, decltype(&gst_harness_teardown)> harness_{nullptr, gst_harness_teardown};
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
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  for (GstEvent* const event :
       {gst_event_new_flush_start(), gst_event_new_flush_stop(TRUE), gst_event_new_segment(&segment)}) {
    ASSERT_TRUE(gst_harness_push_event(harness(), event));
  }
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
  Pipeline pipeline(
      "videotestsrc num-buffers=2 pattern=ball ! bt656enc ! sdiscramble ! sdidescramble ! bt656dec name=dec "
      "! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  const ByteVector first = pipeline.all_bytes();
  gst_element_set_state(pipeline.get(), GST_STATE_READY);
  pipeline.buffers.clear();
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == first);
  EXPECT_EQ(pipeline.stat("dec", "frames"), 2U);
}

}  // namespace
}  // namespace sdi::test
