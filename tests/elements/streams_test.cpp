// Changes of mode, segment seeks, downstream's pools and empty files.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/pipeline.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;

TEST(ModeChanges, BetweenSdAndHdAreFollowedBySdiDecAndDecodebin) {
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

TEST(SegmentSeeks, LoopAFileInPullAndPushMode) {
  const Format format = format_named("625i50");
  const TemporaryFile file(ramp_frames(format, 4));
  for (const char* const path :
       {"sdiparse", "queue ! sdiparse", "identity ! capsfilter caps=video/x-sdi,packing=u16le ! sdiparse"}) {
    Pipeline pipeline(
        fmt::format("filesrc blocksize=65536 location={} ! {} ! fakesink name=out", file.path(), path));
    ASSERT_TRUE(pipeline.preroll());
    const gst::Object<GstBus> bus(gst_element_get_bus(pipeline.get()));
    const auto seek = [&](int flags, int first, int end) {
      return gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags),
                              GST_SEEK_TYPE_SET, first * 40 * GST_MSECOND, GST_SEEK_TYPE_SET,
                              end < 0 ? -1 : end * 40 * GST_MSECOND);
    };
    const auto segment_end = [&] {
      const auto kinds =
          static_cast<GstMessageType>(GST_MESSAGE_SEGMENT_DONE | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
      const std::unique_ptr<GstMessage, gst::MiniObjectUnref> message(
          gst_bus_timed_pop_filtered(bus.get(), 30 * GST_SECOND, kinds));
      GstFormat unit = GST_FORMAT_UNDEFINED;
      gint64 end = -1;
      if (message && GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_SEGMENT_DONE)
        gst_message_parse_segment_done(message.get(), &unit, &end);
      return unit == GST_FORMAT_TIME ? end / GST_MSECOND : -1;
    };
    ASSERT_TRUE(seek(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT, 1, 2));
    gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
    ASSERT_EQ(segment_end(), 80) << path;
    ASSERT_TRUE(seek(GST_SEEK_FLAG_SEGMENT, 2, -1));
    ASSERT_EQ(segment_end(), 160) << path;
    ASSERT_TRUE(seek(GST_SEEK_FLAG_NONE, 0, 1));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == joined({ramp_frames(format, 3, true, 1), ramp_frames(format, 1)}))
        << path;
  }
}

TEST(Pools, OfDownstreamAreUsedByEncodersAndDecoders) {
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
    const gst::Object<GstPad> pad(gst_element_get_static_pad(pipeline.element("sink"), "sink"));
    gst_pad_add_probe(
        pad.get(),
        static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM), probe,
        &offer, nullptr);
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT(offer.uses, ElementsAre(true, true, true)) << path;
  }
}

}  // namespace
}  // namespace sdi::test
