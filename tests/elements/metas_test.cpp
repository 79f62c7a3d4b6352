// Captions, timecode and AFD through the encoders and decoders.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/video/video.h>

#include "sdi/anc/captions.h"
#include "sdi/anc/timecode_runs.h"
#include "tests/elements/common.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* kNtscPictures =
    "appsrc name=in format=time caps=video/x-raw,format=UYVY,width=720,height=486,framerate=30000/1001";

gst::Buffer ntsc_picture(GstVideoCaptionType type, const ByteVector& captions) {
  gst::Buffer buffer = buffer_of(ByteVector(std::size_t{720} * 486 * 2, 0x80));
  gst_buffer_add_video_caption_meta(buffer.get(), type, captions.data(), captions.size());
  return buffer;
}

ByteVector captions_on(const gst::Buffer& buffer) {
  const GstVideoCaptionMeta* const meta = gst_buffer_get_video_caption_meta(buffer.get());
  return meta != nullptr ? ByteVector(meta->data, meta->data + meta->size) : ByteVector();
}

std::size_t first_active_word(const Format& format, int line) {
  return (line - 1) * format.line_words() + LineLayout(format).active;
}

TEST(Metas, TimecodeCrossesTheWireAtEveryKindOfRate) {
  for (const auto& [encoder, decoder, flags, first, second] :
       {std::tuple{"bt656enc mode=525i5994", "bt656dec", "drop-frame=true timecode-offset=1799",
                   "00:00:59;29", "00:01:00;02"},
        {"bt656enc", "bt656dec", "timecode-offset=24", "00:00:00:24", "00:00:01:00"},
        {"bt1120sdi mode=720p50", "bt1120dec", "timecode-offset=48", "00:00:00:48", "00:00:00:49"}}) {
    Pipeline pipeline(
        fmt::format("videotestsrc num-buffers=2 pattern=black ! timecodestamper {} ! {} ! sdiscramble ! "
                    "sdidescramble ! {} ! fakesink name=out",
                    flags, encoder, decoder));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    std::vector<std::string> found;
    for (const gst::Buffer& buffer : pipeline.buffers) {
      ASSERT_EQ(gst_buffer_get_n_meta(buffer.get(), GST_VIDEO_TIME_CODE_META_API_TYPE), 1U);
      found.push_back(gst::take_string(
          gst_video_time_code_to_string(&gst_buffer_get_video_time_code_meta(buffer.get())->tc)));
    }
    EXPECT_THAT(found, ElementsAre(first, second));
  }
}

TEST(Metas, CaptionsThatAreNotEmbeddedDoNotReachTheDecodersOutput) {
  Pipeline pipeline(
      fmt::format("{} ! bt656enc caption-line=-1 ! bt656dec ! fakesink name=out", kNtscPictures));
  ASSERT_TRUE(pipeline.push(ntsc_picture(GST_VIDEO_CAPTION_TYPE_CEA608_RAW, {0x94, 0x2C})).run());
  EXPECT_THAT(captions_on(pipeline.buffers.at(0)), IsEmpty());
}

TEST(Metas, CaptionsAreWrappedCarriedOverAndNotRepeated) {
  Pipeline pipeline(fmt::format("{} ! bt656enc ! bt656dec ! fakesink name=out", kNtscPictures));
  for (const bool is_repeat : {false, true, true}) {
    gst::Buffer picture = ntsc_picture(GST_VIDEO_CAPTION_TYPE_CEA608_RAW, {0xC1, 0xC2, 0x43, 0xC4});
    if (is_repeat) GST_BUFFER_FLAG_SET(picture.get(), GST_BUFFER_FLAG_GAP);
    pipeline.push(std::move(picture));
  }
  ASSERT_TRUE(pipeline.push(ntsc_picture(GST_VIDEO_CAPTION_TYPE_CEA708_RAW, {0xFC, 0x94, 0x2C})).run());
  EXPECT_THAT(captions_on(pipeline.buffers.at(0)), ElementsAre(0x8C, 0xC1, 0xC2));
  EXPECT_THAT(captions_on(pipeline.buffers.at(1)), ElementsAre(0x8C, 0x43, 0xC4));
  EXPECT_THAT(captions_on(pipeline.buffers.at(2)), IsEmpty());
  EXPECT_EQ(valid_cdp_size(captions_on(pipeline.buffers.at(3))), 73U);
  EXPECT_THAT(pipeline.warnings, ElementsAre(testing::HasSubstr("next pictures")));
}

TEST(Metas, CaptionsGoFromCccombinerToCcextractor) {
  Pipeline pipeline(
      "videotestsrc num-buffers=2 pattern=black ! video/x-raw,framerate=30000/1001,width=720,height=486 ! "
      "cccombiner name=c ! bt656enc ! bt656dec ! ccextractor name=x ! fakesink async=false "
      "x.caption ! fakesink name=out async=false "
      "appsrc name=in format=time caps=closedcaption/x-cea-708,format=cc_data,framerate=30000/1001 ! "
      "c.caption");
  ASSERT_TRUE(pipeline.push(timed(ByteVector{0xFC, 0x94, 0x2C}, 0)).run()) << pipeline.error;
  EXPECT_EQ(pipeline.caps_field("format"), "cdp");
  EXPECT_THAT(ConstBytes(pipeline.bytes(0)).subspan(9, 3), ElementsAre(0xFC, 0x94, 0x2C));
}

TEST(Metas, AfdAndBarsComeBack) {
  Pipeline pipeline(fmt::format("{} ! bt656enc ! bt656dec ! fakesink name=out", kNtscPictures));
  gst::Buffer picture = ntsc_picture(GST_VIDEO_CAPTION_TYPE_CEA608_RAW, {0x80, 0x80});
  gst_buffer_add_video_afd_meta(picture.get(), 1, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1,
                                GST_VIDEO_AFD_16_9_TOP_ALIGNED);
  gst_buffer_add_video_bar_meta(picture.get(), 1, FALSE, 89, 630);
  ASSERT_TRUE(pipeline.push(std::move(picture)).run());
  const GstVideoAFDMeta* const afd = gst_buffer_get_video_afd_meta(pipeline.buffers.at(0).get());
  const GstVideoBarMeta* const bars = gst_buffer_get_video_bar_meta(pipeline.buffers.at(0).get());
  ASSERT_TRUE(afd != nullptr && bars != nullptr);
  EXPECT_EQ(std::tuple(afd->field, afd->afd), std::tuple(1, GST_VIDEO_AFD_16_9_TOP_ALIGNED));
  EXPECT_EQ(std::tuple(bars->is_letterbox, bars->bar_data1, bars->bar_data2), std::tuple(0, 89U, 630U));
}

TEST(Metas, GStreamersVbiHelpersReadOurLinesAndWeReadTheirs) {
  const ByteVector captions{0x8C, 0x94, 0x2C};
  for (const auto& [mode, encoder, decoder] :
       {std::tuple{"525i5994", "bt656enc", "bt656dec"}, {"1080i50", "bt1120sdi", "bt1120dec"}}) {
    const Format format = format_named(mode);
    const int width = format.mode.raster.active_samples;
    const int height = width == 720 ? 486 : 1080;
    Pipeline sender(fmt::format(
        "appsrc name=in format=time caps=video/x-raw,format=UYVY,width={},height={},framerate={}/{} ! "
        "{} caption-line=14 ! fakesink name=out",
        width, height, format.mode.rate.num, format.mode.rate.den, encoder));
    gst::Buffer picture = buffer_of(ByteVector(std::size_t{2} * width * height, 0x80));
    gst_buffer_add_video_caption_meta(picture.get(), GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, captions.data(),
                                      3);
    ASSERT_TRUE(sender.push(std::move(picture)).run()) << sender.error;
    // GStreamer's VBI parser and encoder take a line's active words as v210.
    ByteVector line = bytes_of(
        words_of(ConstBytes(sender.bytes(0)).subspan(2 * first_active_word(format, 14), 4UL * width)),
        Packing::v210);
    GstVideoVBIParser* const parser = gst_video_vbi_parser_new(GST_VIDEO_FORMAT_v210, width);
    gst_video_vbi_parser_add_line(parser, line.data());
    GstVideoAncillary packet{};
    EXPECT_EQ(gst_video_vbi_parser_get_ancillary(parser, &packet), GST_VIDEO_VBI_PARSER_RESULT_OK);
    gst_video_vbi_parser_free(parser);
    EXPECT_EQ(GST_VIDEO_ANCILLARY_DID16(&packet), GST_VIDEO_ANCILLARY_DID16_S334_EIA_608);
    EXPECT_EQ(ByteVector(packet.data, packet.data + packet.data_count), captions);

    GstVideoVBIEncoder* const writer = gst_video_vbi_encoder_new(GST_VIDEO_FORMAT_v210, width);
    gst_video_vbi_encoder_add_ancillary(writer, FALSE, 0x61, 0x02, captions.data(), 3);
    gst_video_vbi_encoder_write_line(writer, line.data());
    gst_video_vbi_encoder_free(writer);
    ByteVector frame = blank_frame(format);
    std::ranges::copy(bytes_of(words_of(line, Packing::v210)), &frame[2 * first_active_word(format, 15)]);
    Pipeline receiver(fmt::format("{} ! {} ! fakesink name=out", frame_source(mode), decoder));
    ASSERT_TRUE(receiver.push(frame).run()) << receiver.error;
    EXPECT_EQ(captions_on(receiver.buffers.at(0)), captions);
  }
}

TEST(Metas, TimecodeIsCountedAnewAfterVideorateAndCanBeLtc) {
  for (const auto& [type, packets] : {std::pair{"vitc", 1U}, {"ltc", 1U}, {"both", 2U}}) {
    const std::string sender = fmt::format(
        "videotestsrc num-buffers=3 pattern=black ! video/x-raw,framerate=25/1 ! timecodestamper "
        "timecode-offset=23 ! videorate ! bt1120sdi mode=720p50 timecode-type={} payload-id=false",
        type);
    Pipeline pipeline(sender + " ! fakesink name=out");
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    TimecodeChooser chooser;
    for (std::size_t i = 0; i < 4; ++i) {
      std::vector<ReceivedTimecode> found;
      for (const PlacedPacket& placed : packets_in(format_named("720p50"), pipeline.bytes(i)))
        found.push_back(read_timecode(placed.packet, {50}).value_or(ReceivedTimecode{}));
      ASSERT_EQ(found.size(), packets);
      EXPECT_EQ(found.back().kind == TimecodeKind::ltc, std::string_view(type) != "vitc");
      EXPECT_EQ(chooser.choose(found, {50}), (Timecode{0, 0, 0, 46 + static_cast<int>(i)}));
    }
  }
}

TEST(Metas, OneAfdMetaGoesInBothFieldsAndTimecodeHasItsFieldCount) {
  Pipeline pipeline(
      fmt::format("{} ! timecodestamper ! bt656enc ! bt656dec ! fakesink name=out", kNtscPictures));
  gst::Buffer picture = ntsc_picture(GST_VIDEO_CAPTION_TYPE_CEA608_RAW, {0x80, 0x80});
  GST_BUFFER_PTS(picture.get()) = 0;
  gst_buffer_add_video_afd_meta(picture.get(), 0, GST_VIDEO_AFD_SPEC_SMPTE_ST2016_1,
                                GST_VIDEO_AFD_16_9_TOP_ALIGNED);
  ASSERT_TRUE(pipeline.push(std::move(picture)).run()) << pipeline.error;
  GstBuffer* const back = pipeline.buffers.at(0).get();
  EXPECT_EQ(gst_buffer_get_n_meta(back, GST_VIDEO_AFD_META_API_TYPE), 2U);
  EXPECT_EQ(gst_buffer_get_video_time_code_meta(back)->tc.field_count, 2U);
#if GST_CHECK_VERSION(1, 24, 0)
  // Captions, and timecode and AFD in each field.
  EXPECT_EQ(gst_buffer_get_n_meta(back, GST_ANCILLARY_META_API_TYPE), 5U);
#endif
}

}  // namespace
}  // namespace sdi::test
