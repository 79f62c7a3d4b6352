// sdimux and sdidemux.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/anc/st2038.h"
#include "tests/elements/common.h"
#include "tests/support/embedding.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string words_into_mux(std::string_view mode, int frames, const char* source = "") {
  return fmt::format("videotestsrc num-buffers={} pattern=black {} ! {} mode={} ! m.video sdimux name=m",
                     frames, source, format_named(mode).lanes == 1 ? "bt656enc" : "bt1120sdi", mode);
}

std::string samples_into_mux(int channels, const char* format = "S32LE") {
  return fmt::format(
      "appsrc name=in format=time caps=\"audio/x-raw,format={},layout=interleaved,rate=48000,channels={},"
      "channel-mask=(bitmask)0\" ! m.audio",
      format, channels);
}

gst::Buffer samples_at(std::int64_t first, const PcmSamples& samples) {
  return timed({reinterpret_cast<const std::uint8_t*>(samples.data()), 4 * samples.size()},
               gst_util_uint64_scale(first, GST_SECOND, 48000));
}

PcmSamples samples_out(const Pipeline& pipeline) {
  const ByteVector bytes = pipeline.all_bytes();
  PcmSamples samples(bytes.size() / 4);
  std::ranges::copy(bytes, reinterpret_cast<std::uint8_t*>(samples.data()));
  return samples;
}

TEST(Mux, AClickStaysWithItsFrameThroughTheWireInEverySdAndHdMode) {
  for (const Mode& mode : standard_modes()) {
    if (mode.raster.active_samples > 1920) continue;
    Pipeline pipeline(fmt::format(
        "{} {} ! sdiscramble ! sdidescramble mode={} ! sdidemux name=d d.audio ! fakesink name=out",
        samples_into_mux(1), words_into_mux(mode.name, 2), mode.name));
    const std::int64_t click = Cadence(mode.rate).first_sample(1);
    ASSERT_TRUE(pipeline.push(samples_at(click, {0x12345600})).run()) << mode.name << pipeline.error;
    const PcmSamples samples = samples_out(pipeline);
    ASSERT_EQ(std::ssize(samples), 4 * Cadence(mode.rate).first_sample(2)) << mode.name;
    EXPECT_EQ(samples[4 * click], 0x12345600) << mode.name;
    EXPECT_NEAR(GST_BUFFER_PTS(pipeline.buffers.at(1).get()), 1e9 / mode.rate.value(), 1e9 / 48000)
        << mode.name;
    EXPECT_THAT(pipeline.warnings, IsEmpty()) << mode.name;
  }
}

TEST(Mux, BuffersOfAnySizeArePlacedByTimeAndGapsAreSilent) {
  Pipeline pipeline(fmt::format("{} {} ! sdidemux name=d d.video ! fakesink d.audio ! fakesink name=out",
                                samples_into_mux(16), words_into_mux("525i5994", 10)));
  PcmSamples expected(16UL * 16016);
  for (const auto& [first, count] : {std::pair{0, 1}, {1, 7000}, {7001, 333}, {9000, 4000}}) {
    const PcmSamples samples = pattern_samples(first, count, 16);
    std::ranges::copy(samples, &expected[16UL * first]);
    pipeline.push(samples_at(first, samples));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(samples_out(pipeline) == expected);
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 16016U - 11334);
  EXPECT_EQ(pipeline.stat("m", "dropped-samples"), 0U);
  EXPECT_EQ(pipeline.stat("d", "edh-errors"), 0U);
}

TEST(Mux, NarrowFormatsPassBitForBit) {
  for (const auto& [format, bytes] : {std::pair{"S16LE", 2}, {"S24LE", 3}}) {
    Pipeline pipeline(fmt::format("{} {} ! sdidemux ! audio/x-raw,format={},channels=2 ! fakesink name=out",
                                  samples_into_mux(2, format), words_into_mux("625i50", 1), format));
    const ByteVector data = noise(1920UL * 2 * bytes, 4);
    ASSERT_TRUE(pipeline.push(timed(data, 0)).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == data) << format;
  }
}

TEST(Mux, SilentOrLateLiveInputsDoNotStallVideo) {
  Pipeline pipeline(words_into_mux("625i50", 4, "is-live=true") +
                    " ! fakesink name=out appsrc is-live=true format=time ! m.audio appsrc is-live=true "
                    "format=time ! m.anc");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 4U);
}

TEST(Mux, AStreamWithNoDataEndsQuietly) {
  Pipeline pipeline("audiotestsrc num-buffers=0 ! m.audio " + words_into_mux("625i50", 0) +
                    " ! sdidemux name=d d.audio ! fakesink d.video ! fakesink");
  EXPECT_TRUE(pipeline.run()) << pipeline.error;
}

TEST(Mux, TooManyChannelsAreRefusedClearly) {
  Pipeline pipeline(
      fmt::format("{} {} first-group=4 ! fakesink", samples_into_mux(6), words_into_mux("625i50", 1)));
  EXPECT_FALSE(pipeline.push(samples_at(0, PcmSamples(6))).run());
  EXPECT_THAT(pipeline.error, HasSubstr("need groups up to 5"));
}

TEST(Mux, PacketsKeepTheirFrameLineStreamAndWords) {
  const Format format = format_named("720p50");
  const PlacedPackets sent{{{0x2F0, 0x101, {0x004, 0x3FB}}, {12, Region::hanc, Stream::chroma}},
                           {packet_of_bytes(0x41, 0x07, noise(200, 5)), {13}}};
  // The second sdimux is given packets that the words already hold, and must not double them.
  Pipeline pipeline("appsrc name=in format=time caps=meta/x-st-2038 ! m.anc " + words_into_mux("720p50", 3) +
                    " ! sdidemux name=d d.video ! n.video d.anc ! n.anc sdimux name=n ! sdidemux name=e "
                    "e.video ! bt1120dec ! fakesink e.anc ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(timed(to_st2038(sent, format), 20 * GST_MSECOND)).run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 1U);
  EXPECT_EQ(pipeline.bytes(0), to_st2038(sent, format));
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[0].get()), 20 * GST_MSECOND);
  EXPECT_THAT(pipeline.warnings, IsEmpty());
}

TEST(Mux, PacketsThatDoNotFitTheirLineAreReported) {
  const PlacedPackets sent(6, {packet_of_bytes(0x43, 0x02, noise(255, 6)), {22}});
  Pipeline pipeline("appsrc name=in format=time caps=meta/x-st-2038 ! m.anc " + words_into_mux("625i50", 1) +
                    " ! fakesink");
  ASSERT_TRUE(pipeline.push(timed(to_st2038(sent, format_named("625i50")), 0)).run()) << pipeline.error;
  EXPECT_THAT(pipeline.warnings,
              ElementsAre(HasSubstr("1 of OP-47 subtitles (DID 43, SDID 02) for line 22")));
}

TEST(Demux, SeeksToTheSampleAloneOrInDecodebinAndCanBeUsedAgain) {
  Pipeline sender(fmt::format("{} {} ! fakesink name=out", samples_into_mux(4), words_into_mux("625i50", 6)));
  ASSERT_TRUE(sender.push(samples_at(0, pattern_samples(0, 6UL * 1920, 4))).run());
  const TemporaryFile file(sender.all_bytes());
  for (const char* const demuxer : {"decodebin name=d d. ! queue ! video/x-raw ! fakesink d. ! queue",
                                    "sdiparse ! sdidemux name=d d.video ! fakesink d.audio"}) {
    Pipeline pipeline(
        fmt::format("filesrc location={} ! {} ! audio/x-raw ! fakesink name=out", file.path(), demuxer));
    ASSERT_TRUE(pipeline.preroll()) << demuxer;
    ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_FLUSH, 160 * GST_MSECOND));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(samples_out(pipeline) == pattern_samples(4L * 1920, 2UL * 1920, 4)) << demuxer;
    EXPECT_THAT(pipeline.warnings, IsEmpty());
    if (std::string_view(demuxer).starts_with("decodebin")) continue;

    reset_to_ready(pipeline);
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(samples_out(pipeline) == pattern_samples(0, 6UL * 1920, 4));
  }
}

TEST(Mux, ASeekReachesBothInputs) {
  Pipeline pipeline("audiotestsrc wave=square ! m.audio " + words_into_mux("625i50", 8) +
                    " ! sdidemux name=d d.audio ! fakesink name=out");
  ASSERT_TRUE(pipeline.preroll());
  ASSERT_TRUE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                               2 * GST_SECOND, GST_SEEK_TYPE_NONE, 0));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.at(0).get()), 2 * GST_SECOND);
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 0U);
}

TEST(Mux, SamplesStampedAnHourAheadSilenceNothing) {
  Pipeline pipeline(fmt::format("{} {} ! sdidemux name=d d.audio ! fakesink name=out", samples_into_mux(4),
                                words_into_mux("625i50", 5)));
  for (std::int64_t first = 0; first < 5L * 1920; first += 960)
    pipeline.push(samples_at(first + (first == 2880 ? 3600 * 48000 : 0), pattern_samples(first, 960, 4)));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(samples_out(pipeline) == pattern_samples(0, 5UL * 1920, 4));
  EXPECT_THAT(pipeline.warnings, ElementsAre(HasSubstr("audio pad is far ahead")));
}

TEST(Mux, AFrameStampedAnHourAheadSilencesNothing) {
  Pipeline pipeline(frame_source("625i50") +
                    " ! m.video "
                    "audiotestsrc wave=square num-buffers=20 ! m.audio sdimux name=m ! fakesink name=out");
  const ByteVector frame = blank_frame(format_named("625i50"));
  for (int i = 0; i < 5; ++i)
    pipeline.push(timed(frame, i * 40 * GST_MSECOND + (i == 2 ? 3600 * GST_SECOND : 0)));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.at(2).get()), 80 * GST_MSECOND);
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 0U);
}

TEST(Mux, SamplesThatReallyBeginLaterWaitForTheirTime) {
  Pipeline pipeline(fmt::format("{} {} ! fakesink", samples_into_mux(4), words_into_mux("625i50", 2)));
  for (const std::int64_t first : {480'000, 480'960})
    pipeline.push(samples_at(first, pattern_samples(0, 960, 4)));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 2U * 1920);
  EXPECT_THAT(pipeline.warnings, IsEmpty());
}

TEST(Mux, SegmentSeeksLoopWithoutAFlush) {
  Pipeline pipeline(
      "videotestsrc pattern=black ! bt656enc mode=625i50 ! m.video audiotestsrc wave=square ! m.audio "
      "sdimux name=m ! sdidemux name=d d.video ! fakesink d.audio ! fakesink name=out");
  const auto play_segment = [&](int flags) {
    return seek(pipeline, flags, 400 * GST_MSECOND, 520 * GST_MSECOND);
  };
  ASSERT_TRUE(pipeline.preroll());
  ASSERT_TRUE(play_segment(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT));
  pipeline.start(GST_STATE_PLAYING);
  for (const int flags : {GST_SEEK_FLAG_SEGMENT, GST_SEEK_FLAG_SEGMENT, GST_SEEK_FLAG_NONE}) {
    ASSERT_TRUE(wait_for(pipeline, GST_MESSAGE_SEGMENT_DONE) && play_segment(flags));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  const PcmSamples samples = samples_out(pipeline);
  EXPECT_EQ(samples.size(), 4U * 3 * 1920 * 4);
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 0U);
}

TEST(Mux, EachOfTwoPicturesInAFrameKeepsItsPackets) {
  const Format format = format_named("1080p50");
  Pipeline pipeline(
      "appsrc name=in format=time caps=meta/x-st-2038 ! m.anc videotestsrc num-buffers=2 pattern=black ! "
      "bt1120sdi mode=1080p50 ! video/x-sdi,links=2 ! m.video sdimux name=m ! sdidemux name=d "
      "d.anc ! fakesink name=out");
  std::vector<ByteVector> sent;
  for (const std::uint8_t picture : {0, 1}) {
    sent.push_back(to_st2038(PlacedPackets{{packet_of_bytes(0x50, 1, std::array{picture}), {10}}}, format));
    pipeline.push(timed(sent.back(), picture * 20 * GST_MSECOND));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 2U);
  EXPECT_THAT(sent, ElementsAre(pipeline.bytes(0), pipeline.bytes(1)));
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[1].get()), 20 * GST_MSECOND);
}

TEST(Mux, APayloadIdOnThePadGoesOnlyWhereThereIsNone) {
  const Format format = format_named("720p50");
  const PlacedPacket given{packet_of_bytes(0x41, 0x01, ByteVector{0x84, 0x4B, 0, 1}), {10, Region::hanc}};
  for (const bool has_own : {true, false}) {
    Pipeline pipeline(
        fmt::format("appsrc name=in format=time caps=meta/x-st-2038 ! m.anc videotestsrc num-buffers=1 ! "
                    "bt1120sdi mode=720p50 payload-id={} ! m.video sdimux name=m ! fakesink name=out",
                    has_own));
    ASSERT_TRUE(pipeline.push(timed(to_st2038({&given, 1}, format), 0)).run()) << pipeline.error;
    const PlacedPackets found = packets_in(format, pipeline.bytes(0));
    ASSERT_EQ(found.size(), 1U);
    EXPECT_EQ(found[0] == given, !has_own);
    EXPECT_EQ(pipeline.warnings.size(), has_own ? 1U : 0U);
  }
}

std::vector<gst::Buffer> sd_slices(int frames) {
  Pipeline source(
      fmt::format("audiotestsrc wave=square ! m.audio videotestsrc num-buffers={} pattern=black ! "
                  "bt656enc slice-lines=125 ! m.video sdimux name=m ! fakesink name=out",
                  frames));
  EXPECT_TRUE(source.run()) << source.error;
  return std::move(source.buffers);
}

TEST(Mux, AMissingSliceSilencesOnlyItsFrame) {
  for (const char* const mux :
       {"", "! m.video audiotestsrc wave=square ! m.audio sdimux name=m channel-map=<9>"}) {
    Pipeline pipeline(fmt::format("{} {} ! sdidemux name=d channel-map=<{}> d.audio ! fakesink name=out",
                                  kSdSliceSource, mux, *mux == 0 ? 1 : 9));
    std::vector<gst::Buffer> slices = sd_slices(3);
    slices.erase(slices.begin() + 7);
    for (gst::Buffer& slice : slices) pipeline.push(std::move(slice));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    const PcmSamples samples = samples_out(pipeline);
    ASSERT_EQ(samples.size(), 3U * 1920);
    for (const int frame : {0, 1, 2})
      EXPECT_EQ(std::count(&samples[frame * 1920UL], &samples[frame * 1920UL] + 1920, 0),
                frame == 1 ? 1920 : 0);
    EXPECT_THAT(pipeline.warnings, testing::Contains(HasSubstr("line 251")));
  }
}

TEST(Mux, SlicesStampedAnHourAheadSilenceNothing) {
  Pipeline pipeline(fmt::format(
      "{} ! m.video audiotestsrc num-buffers=9 ! m.audio sdimux name=m ! fakesink name=out", kSdSliceSource));
  int index = 0;
  for (gst::Buffer& slice : sd_slices(4)) {
    slice.reset(gst_buffer_make_writable(slice.release()));
    if (index++ / 5 == 1) GST_BUFFER_PTS(slice.get()) += 3600 * GST_SECOND;
    pipeline.push(std::move(slice));
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.at(7).get()), 56 * GST_MSECOND);
  EXPECT_EQ(pipeline.stat("m", "silent-samples"), 0U);
}

GstClockTime latency_at(const Pipeline& pipeline, const char* element) {
  const gst::Query query(gst_query_new_latency());
  const gst::Object<GstPad> pad = pad_of(pipeline, element);
  GstClockTime least = GST_CLOCK_TIME_NONE;
  if (gst_pad_peer_query(pad.get(), query.get()))
    gst_query_parse_latency(query.get(), nullptr, &least, nullptr);
  return least;
}

TEST(Mux, LatencyIsOneSliceOrWithAChannelMapOneFrame) {
  for (const auto& [property, in_mux] : {std::pair{"alignment-threshold=0", 8}, {"channel-map=<1>", 40}}) {
    Pipeline pipeline(fmt::format(
        "{} ! m.video audiotestsrc ! m.audio sdimux name=m {} ! sdidemux name=d d.video ! fakesink name=out "
        "d.audio ! fakesink name=sound",
        kSdSliceSource, property));
    g_object_set(pipeline.element("in"), "is-live", TRUE, "min-latency", gint64{0}, nullptr);
    for (gst::Buffer& slice : sd_slices(1)) pipeline.push(std::move(slice));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_EQ(latency_at(pipeline, "out") / GST_MSECOND, in_mux);
    EXPECT_EQ(latency_at(pipeline, "sound") / GST_MSECOND, in_mux + 40);
  }
}

TEST(Mux, AnAbsurdFrameRateIsRefusedWithSoundAndPassedWithout) {
  const std::string words =
      "videotestsrc num-buffers=1 ! video/x-raw,width=64,height=16,framerate=25/1 ! "
      "bt656enc mode=custom ! video/x-sdi,packing=u16le ! capssetter caps=video/x-sdi,framerate=1/2147483647";
  EXPECT_THAT(error_of(words + " ! m.video audiotestsrc ! m.audio sdimux name=m ! fakesink"),
              HasSubstr("Audio needs a standard mode"));
  Pipeline without(words + " ! sdimux ! sdidemux name=d channel-map=<1,2> d.audio ! fakesink name=out");
  EXPECT_TRUE(without.run()) << without.error;
  EXPECT_THAT(without.buffers, IsEmpty());
}

TEST(Demux, PacketsComeAlignedAsDownstreamAsks) {
  const Format format = format_named("625i50");
  const Packet packet = packet_of_bytes(0x50, 1, noise(4, 1));
  ByteVector frame = blank_frame(format);
  Embedder(format).embed(frame, nullptr, PlacedPackets{{packet, {10}}, {packet, {10}}, {packet, {12}}});
  for (const auto& [alignment, count] : {std::pair{"frame", 1U}, {"line", 2U}, {"packet", 3U}}) {
    Pipeline pipeline(
        fmt::format("{} ! sdidemux name=d d.anc ! meta/x-st-2038,alignment={} ! fakesink name=out",
                    frame_source("625i50"), alignment));
    ASSERT_TRUE(pipeline.push(frame).run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), count);
    EXPECT_EQ(pipeline.all_bytes(), to_st2038(packets_in(format, frame), format));
    EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(pipeline.buffers.back().get(), GST_BUFFER_FLAG_MARKER));
  }
}

}  // namespace
}  // namespace sdi::test
