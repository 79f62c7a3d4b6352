// sdilinksplit and sdilinkjoin.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/anc/payload_id.h"
#include "sdi/codec/decoder.h"
#include "sdi/words/frame_lines.h"
#include "tests/elements/common.h"
#include "tests/support/component_pictures.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

/// Through sdilinksplit, into two sinks with no queues.
std::array<ByteVector, 2> cables_of(ConstBytes frames) {
  const std::array<TemporaryFile, 2> files;
  Pipeline pipeline(
      fmt::format("appsrc name=in ! sdiparse ! sdilinksplit name=s s.src_a ! filesink location={} s.src_b ! "
                  "filesink location={}",
                  files[0].path(), files[1].path()));
  EXPECT_TRUE(pipeline.push(frames).run()) << pipeline.error;
  return {read_file(files[0].path()), read_file(files[1].path())};
}

/// Two captures, through sdilinkjoin.
struct Joining {
  /// Caps may stand before each sdiparse, and after sdilinkjoin.
  Joining(ConstBytes a, ConstBytes b, const std::array<std::string, 3>& caps = {})
      : first(a),
        second(b),
        pipeline(fmt::format(
            "filesrc location={} ! {} sdiparse ! j.sink_a filesrc location={} ! {} sdiparse ! j.sink_b "
            "sdilinkjoin name=j ! {} fakesink name=out",
            first.path(), caps[0], second.path(), caps[1], caps[2])) {}

  void delay_link_b(GstClockTimeDiff delay) const {
    gst_pad_set_offset(pad_of(pipeline, "j", "sink_b").get(), delay);
  }

  TemporaryFile first;
  TemporaryFile second;
  Pipeline pipeline;
};

std::string joining_error(ConstBytes a, ConstBytes b) {
  Joining joining(a, b);
  EXPECT_FALSE(joining.pipeline.run());
  return joining.pipeline.error;
}

TEST(SplitAndJoin, EveryMappingComesBackWordForWord) {
  std::vector<Format> formats{pair_named("1080p5994", "ycbcr422-10")};
  for (const char* const mode : {"625i50", "1080psf30"}) {
    for (const Mapping mapping : pair_named(mode, "rgb444-10").mappings())
      formats.push_back(pair_named(mode, name_of(mapping)));
  }
  for (const Format& format : formats) {
    SCOPED_TRACE(fmt::format("{} {}", format.mode.name, name_of(format.mapping)));
    const ByteVector frames = component_ramp_frames(format, 1);
    const auto [a, b] = cables_of(frames);
    Joining joining(a, b);
    ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
    EXPECT_TRUE(joining.pipeline.all_bytes() == frames);
    EXPECT_EQ(joining.pipeline.caps_field("mapping"), name_of(format.mapping));
    EXPECT_EQ(joining.pipeline.caps_field("mode"), format.mode.name);
    EXPECT_THAT(joining.pipeline.warnings, IsEmpty());
  }
}

TEST(SplitAndJoin, LinksWithoutPayloadIdsAreToldByTheirWords) {
  for (const Format& format :
       {pair_named("625i50", "rgba4444-10"), pair_named("525i5994", "ycbcr444-10"),
        pair_named("1080i5994", "rgb444-10"), pair_named("1080p5994", "ycbcr422-10")}) {
    const ByteVector frames = component_ramp_frames(format, 1, false);
    Joining joining(bytes_of(words_of_link(frames, 0)), bytes_of(words_of_link(frames, 1)));
    ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
    EXPECT_TRUE(joining.pipeline.all_bytes() == frames);
    EXPECT_EQ(joining.pipeline.caps_field("mapping"), name_of(format.mapping));
    EXPECT_EQ(joining.pipeline.caps_field("mode"), format.mode.name);
  }
}

TEST(SplitAndJoin, CablesGetDualLinkPayloadIdsAndSwappedOnesArePutRight) {
  const Format format = pair_named("1080p30", "rgb444-12");
  const ByteVector frames = component_ramp_frames(format, 1);
  const auto [a, b] = cables_of(frames);
  FrameLines lines(format_named("1080p30"));
  EXPECT_EQ(find_payload_id(lines.read(a, 10).hanc(), 2), (PayloadId{{0x87, 0xC7, 0x02, 0x02}}));
  EXPECT_EQ(find_payload_id(lines.read(b, 10).hanc(), 2), (PayloadId{{0x87, 0xC7, 0x02, 0x42}}));

  Joining joining(b, a);
  ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
  EXPECT_TRUE(joining.pipeline.all_bytes() == frames);
  EXPECT_THAT(joining.pipeline.warnings, Contains(HasSubstr("swapped")));
}

TEST(SplitAndJoin, CapturesThatStartOnDifferentFramesAreLinedUp) {
  const Format format = pair_named("625i50", "ycbcr444-10");
  const std::size_t size = format.frame_bytes();
  const ByteVector frames = component_ramp_frames(format, 5);
  const auto [a, b] = cables_of(frames);
  for (const GstClockTimeDiff delay : {0 * GST_SECOND, 7 * GST_SECOND}) {
    for (const auto& [from_a, from_b] : {std::pair<std::size_t, std::size_t>{0, 2}, {3, 0}}) {
      Joining joining(ConstBytes(a).subspan(from_a * size / 2), ConstBytes(b).subspan(from_b * size / 2));
      joining.delay_link_b(delay);
      ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
      EXPECT_TRUE(joining.pipeline.all_bytes() ==
                  joined({ConstBytes(frames).subspan((from_a + from_b) * size)}))
          << from_a << " " << from_b;
      EXPECT_EQ(joining.pipeline.stat("j", "unpaired-frames"), from_a + from_b);
    }
  }
}

TEST(SplitAndJoin, SkewIsReportedAgainstTheLimit) {
  const auto [a, b] = cables_of(component_ramp_frames(pair_named("625i50", "rgb444-10"), 2));
  for (const int skew : {8, 25}) {
    Joining joining(a, b);
    joining.delay_link_b(skew);
    ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
    GstStructure* stats = nullptr;
    g_object_get(joining.pipeline.element("j"), "stats", &stats, nullptr);
    gint64 reported = 0;
    gst_structure_get_int64(gst::Structure(stats).get(), "skew", &reported);
    EXPECT_EQ(reported, skew);
    EXPECT_THAT(joining.pipeline.warnings,
                Contains(AllOf(HasSubstr("25 ns behind"), HasSubstr("10 ns"))).Times(skew > 10 ? 1 : 0));
  }
}

TEST(SplitAndJoin, LinkAGoesOnWhenLinkBIsLost) {
  const Format format = pair_named("1080i60", "ycbcra4444-10");
  const auto [a, b] = cables_of(component_ramp_frames(format, 2));
  Joining joining(a, ConstBytes(b).first(b.size() / 2));
  ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
  ASSERT_EQ(joining.pipeline.buffers.size(), 2U);
  EXPECT_THAT(joining.pipeline.warnings, Contains(HasSubstr("Link B is lost")));
  EXPECT_EQ(joining.pipeline.stat("j", "concealed-frames"), 1U);
  EXPECT_TRUE(is_corrupted(joining.pipeline, 1));

  ComponentPicture sent = ComponentPicture::ramp(format, 1);
  ComponentPicture back = sent;
  Decoder decoder(format);
  EXPECT_THAT(decoder.decode(joining.pipeline.bytes(0), back.view()).faults, IsEmpty());
  EXPECT_THAT(decoder.decode(joining.pipeline.bytes(1), back.view()).faults, IsEmpty());
  for (int plane = 0; plane < 3; ++plane) EXPECT_EQ(back.at(plane, 11, 10), sent.at(plane, 11, 10));
  EXPECT_EQ(back.at(3, 11, 10), 1023);
}

TEST(SplitAndJoin, LinkBComesBackAfterADropoutInItsPlace) {
  const Format format = pair_named("625i50", "rgb444-10");
  const ByteVector frames = component_ramp_frames(format, 6);
  auto [a, b] = cables_of(frames);
  const std::size_t size = b.size() / 6;
  std::fill_n(&b[size * 3 / 2], size * 5 / 2, 0x01);
  Joining joining(a, b);
  ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
  ASSERT_EQ(joining.pipeline.buffers.size(), 6U);
  EXPECT_EQ(joining.pipeline.stat("j", "concealed-frames"), 2U);
  EXPECT_TRUE(words_of_link(joining.pipeline.all_bytes(), 0) == words_of(a));
  EXPECT_TRUE(joining.pipeline.bytes(5) == joined({ConstBytes(frames).last(2 * size)}));
  // The lost half of frame 1 is concealed too.
  EXPECT_EQ(active_words(format, joining.pipeline.bytes(1), 400, 1)[4],
            active_words(format, ConstBytes(frames).subspan(2 * size, 2 * size), 400, 1)[4]);
}

TEST(SplitAndJoin, ALiveLinkADoesNotWaitForASilentLinkB) {
  Pipeline pipeline(
      "videotestsrc is-live=true num-buffers=4 ! bt799mux ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! "
      "valve drop=true ! j.sink_b "
      "sdilinkjoin name=j ! identity eos-after=3 ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_GE(pipeline.buffers.size(), 2U);
  EXPECT_THAT(pipeline.warnings, Contains(HasSubstr("Link B is lost")));
}

TEST(SplitAndJoin, AnUnpluggedLinkBIsALostOne) {
  Pipeline pipeline(
      "videotestsrc num-buffers=3 ! bt799mux ! sdilinksplit name=s s.src_a ! j.sink_a sdilinkjoin name=j ! "
      "fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("j", "concealed-frames"), 3U);
}

TEST(SplitAndJoin, AnEmptyStreamEnds) {
  Pipeline pipeline(
      "videotestsrc num-buffers=0 ! bt799mux ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! j.sink_b "
      "sdilinkjoin name=j ! bt799demux ! fakesink name=out");
  EXPECT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_THAT(pipeline.buffers, IsEmpty());
}

TEST(SplitAndJoin, LinkAOfYCbCrDecodesAloneAs422) {
  for (const auto& [mode, decoder] : {std::pair{"625i50", "bt656dec"}, {"1080p30", "bt1120dec"}}) {
    const Format format = pair_named(mode, "ycbcr444-10");
    Pipeline pipeline(
        fmt::format("appsrc name=in ! sdiparse ! sdilinksplit name=s s.src_a ! {} ! "
                    "video/x-raw,format=I422_10LE ! fakesink name=out",
                    decoder));
    ASSERT_TRUE(pipeline.push(component_ramp_frames(format, 1)).run()) << pipeline.error;
    ComponentPicture sent = ComponentPicture::ramp(format);
    const WordVector back = words_of(pipeline.all_bytes());
    const std::size_t luma = sent.samples.size() / 3;
    ASSERT_EQ(back.size(), 2 * luma);
    EXPECT_EQ(back[5], sent.at(0, 5, 0));
    EXPECT_EQ(back[luma + 5], sent.at(1, 10, 0));
  }
}

TEST(SplitAndJoin, InputsThatAreNoPairAreBothNamed) {
  const auto [a, b] = cables_of(component_ramp_frames(pair_named("625i50", "ycbcr444-10"), 1));
  EXPECT_THAT(joining_error(a, cables_of(component_ramp_frames(pair_named("525i5994", "ycbcr444-10"), 1))[1]),
              AllOf(HasSubstr("different modes"), HasSubstr("625i50"), HasSubstr("525i5994")));
  EXPECT_THAT(joining_error(a, cables_of(component_ramp_frames(pair_named("625i50", "rgb444-10"), 1))[1]),
              AllOf(HasSubstr("ycbcr444-10"), HasSubstr("rgb444-10")));
  EXPECT_THAT(joining_error(a, a), AllOf(HasSubstr("two copies"), HasSubstr("link A")));
  EXPECT_THAT(joining_error(b, b), AllOf(HasSubstr("two copies"), HasSubstr("link B")));
  const ByteVector unnamed = ramp_frames(format_named("625i50"), 1, false);
  EXPECT_THAT(joining_error(unnamed, unnamed), HasSubstr("two copies"));
}

TEST(SplitAndJoin, SeeksAndReuseWorkThroughBoth) {
  const Format format = pair_named("625i50", "rgb444-10");
  const ByteVector frames = component_ramp_frames(format, 4);
  const TemporaryFile file(frames);
  Pipeline pipeline(
      fmt::format("filesrc location={} ! sdiparse ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! "
                  "j.sink_b sdilinkjoin name=j ! fakesink name=out",
                  file.path()));
  ASSERT_TRUE(pipeline.preroll());
  ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_FLUSH, 80 * GST_MSECOND));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == joined({ConstBytes(frames).last(frames.size() / 2)}));
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.at(0).get()), 80 * GST_MSECOND);

  reset_to_ready(pipeline);
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == frames);
}

TEST(SplitAndJoin, AFrameMissingFromLinkBCostsOnlyThatFrame) {
  const Format format = pair_named("525i5994", "ycbcr444-10");
  const ByteVector frames = component_ramp_frames(format, 6);
  const auto [a, b] = cables_of(frames);
  const std::size_t size = b.size() / 6;
  Joining joining(a, joined({ConstBytes(b).first(3 * size), ConstBytes(b).last(2 * size)}));
  ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
  ASSERT_EQ(joining.pipeline.buffers.size(), 6U);
  for (std::size_t i = 0; i < 6; ++i) {
    EXPECT_EQ(joining.pipeline.bytes(i) == joined({ConstBytes(frames).subspan(2 * size * i, 2 * size)}),
              i != 3)
        << i;
    EXPECT_EQ(is_corrupted(joining.pipeline, i), i == 3) << i;
  }
  EXPECT_EQ(joining.pipeline.stat("j", "slips"), 1U);
}

// The links carry alternate chroma samples. So in such a pan, link B of each frame looks like link A of
// its neighbour, as it would if the links had slipped by a frame.
TEST(SplitAndJoin, APanOfOneSampleAFrameIsNoSlip) {
  for (const char* const pixels : {"smpte75 ! video/x-raw,format=Y444", "smpte75 ! video/x-raw,format=RGBA",
                                   "smpte75 ! video/x-raw,format=Y444 ! videobalance saturation=0.06"}) {
    Pipeline source(fmt::format(
        "videotestsrc num-buffers=8 horizontal-speed=1 pattern={} ! bt799mux mode=625i50 ! fakesink name=out",
        pixels));
    ASSERT_TRUE(source.run()) << source.error;
    const auto [a, b] = cables_of(source.all_bytes());
    Joining joining(a, b);
    ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
    EXPECT_TRUE(joining.pipeline.all_bytes() == source.all_bytes()) << pixels;
    EXPECT_THAT(joining.pipeline.warnings, IsEmpty());
  }
}

TEST(SplitAndJoin, ALinkThatMustLockAgainDoesNotStallTheSplitter) {
  const Format format = pair_named("525i5994", "ycbcr444-10");
  const ByteVector frames = component_ramp_frames(format, 10);
  Pipeline pipeline(
      "appsrc name=in ! sdiparse ! sdilinksplit name=s s.src_a ! j.sink_a s.src_b ! "
      "sdiimpair fault=signal-loss amount=2000 line=100 frame=2 interval=0 ! sdiparse ! j.sink_b "
      "sdilinkjoin name=j ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(frames).run(30 * GST_SECOND)) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 10U);
  EXPECT_TRUE(pipeline.bytes(9) == joined({ConstBytes(frames).last(format.frame_bytes())}));
}

TEST(SplitAndJoin, SegmentSeeksEndWithAllTheirFrames) {
  const Format format = pair_named("625i50", "rgb444-10");
  const ByteVector frames = component_ramp_frames(format, 6);
  const auto [a, b] = cables_of(frames);
  Joining joining(a, b);
  Pipeline& pipeline = joining.pipeline;
  ASSERT_TRUE(pipeline.preroll());
  for (const int flush : {GST_SEEK_FLAG_FLUSH, GST_SEEK_FLAG_NONE}) {
    ASSERT_TRUE(seek(pipeline, flush | GST_SEEK_FLAG_SEGMENT, 40 * GST_MSECOND, 200 * GST_MSECOND));
    pipeline.start(GST_STATE_PLAYING);
    ASSERT_TRUE(wait_for(pipeline, GST_MESSAGE_SEGMENT_DONE));
  }
  ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_NONE, 200 * GST_MSECOND, 240 * GST_MSECOND));
  ASSERT_TRUE(pipeline.run(30 * GST_SECOND)) << pipeline.error;
  const ConstBytes loop = ConstBytes(frames).subspan(format.frame_bytes(), 4 * format.frame_bytes());
  EXPECT_EQ(pipeline.buffers.size(), 9U);
  EXPECT_TRUE(pipeline.all_bytes() == joined({loop, loop, ConstBytes(frames).last(format.frame_bytes())}));
}

TEST(SplitAndJoin, OneEmptyInputDoesNotHangTheJoiner) {
  const auto [a, b] = cables_of(component_ramp_frames(pair_named("525i5994", "rgb444-10"), 2));
  const auto beside_an_empty_one = [](const char* full, const char* empty) {
    return fmt::format(
        "appsrc name=in ! sdiparse ! j.{} fakesrc num-buffers=0 ! j.{} sdilinkjoin name=j ! fakesink "
        "name=out",
        full, empty);
  };
  Pipeline without_b(beside_an_empty_one("sink_a", "sink_b"));
  ASSERT_TRUE(without_b.push(a).run(30 * GST_SECOND)) << without_b.error;
  EXPECT_EQ(without_b.stat("j", "concealed-frames"), 2U);
  Pipeline without_a(beside_an_empty_one("sink_b", "sink_a"));
  EXPECT_FALSE(without_a.push(b).run(30 * GST_SECOND));
  EXPECT_THAT(without_a.error, HasSubstr("link B alone"));
  Pipeline unplugged("fakesrc num-buffers=0 ! j.sink_a sdilinkjoin name=j ! fakesink name=out");
  EXPECT_TRUE(unplugged.run(30 * GST_SECOND)) << unplugged.error;
}

TEST(SplitAndJoin, FullCapsOverrideThePayloadIds) {
  const auto [a, b] = cables_of(component_ramp_frames(pair_named("1080p30", "ycbcr444-10"), 1));
  const auto caps = [](const char* wiring) {
    return fmt::format("video/x-sdi,mode=1080p2997,mapping=rgb444-12,{} !", wiring);
  };
  for (const std::array<std::string, 3>& places :
       {std::array<std::string, 3>{caps("link=a,packing=u16le"), caps("link=b,packing=u16le"), ""},
        {"", "", caps("links=2")}}) {
    Joining joining(a, b, places);
    ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
    EXPECT_EQ(joining.pipeline.caps_field("mapping"), "rgb444-12");
    EXPECT_EQ(joining.pipeline.caps_field("mode"), "1080p2997");
  }
}

TEST(SplitAndJoin, TwoWholeSignalsMakeADualStreamAndComeBack) {
  const ByteVector first = ramp_frames(format_named("720p60"), 2);
  const ByteVector second = ramp_frames(format_named("720p60"), 2, true, 5);
  Joining joining(first, second);
  ASSERT_TRUE(joining.pipeline.run()) << joining.pipeline.error;
  EXPECT_THAT(joining.pipeline.warnings, IsEmpty());
  const auto [a, b] = cables_of(joining.pipeline.all_bytes());
  EXPECT_TRUE(a == first);
  EXPECT_TRUE(b == second);

  // On two links, the words of these would pass for one picture.
  const ByteVector fast = ramp_frames(format_named("1080p60"), 1);
  EXPECT_THAT(joining_error(fast, fast), HasSubstr("No signal is made of two cables of 1080p60"));
}

TEST(SplitAndJoin, CablesOf2160LinesAreKnownByTheirOwnWords) {
  struct Case {
    const char* mode;
    Division division;
    std::string_view inputs;  ///< The letter of the joiner's pad that each cable goes to.
  };
  for (const Case& each : {Case{"2160p60", Division::two_sample, "cadb"},
                           {"2160p30", Division::two_sample, "ba"},
                           {"4kdcip30", Division::square, "abcd"},
                           {"2160p30", Division::square, "ab"}}) {
    SCOPED_TRACE(fmt::format("{} {}", each.mode, each.inputs));
    Format format = format_named(each.mode);
    format.division = each.division;
    const ByteVector frame = component_ramp_frames(format, 1);
    std::string description =
        "appsrc name=in ! sdiparse ! sdilinksplit name=s sdilinkjoin name=j ! fakesink name=out";
    for (int cable = 0; cable < std::ssize(each.inputs); ++cable)
      description += fmt::format(
          " s.src_{:c} ! capssetter replace=true join=false caps=video/x-sdi ! sdiparse ! "
          "j.sink_{}",
          'a' + cable, each.inputs[cable]);
    Pipeline pipeline(description);
    ASSERT_TRUE(pipeline.push(frame).run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == frame);
    EXPECT_EQ(pipeline.caps_field("mode"), each.mode);
    EXPECT_EQ(pipeline.caps_field("division"), name_of(each.division));
    EXPECT_THAT(pipeline.warnings, Contains(HasSubstr("swapped")).Times(each.inputs[0] == 'a' ? 0 : 1));
  }
}

TEST(SplitAndJoin, TwoCopiesOfOneCableAmongFourAreRefused) {
  EXPECT_THAT(error_of("sditestsrc mode=2160p60 num-buffers=1 ! sdilinksplit name=s sdilinkjoin name=j ! "
                       "fakesink name=out "
                       "s.src_a ! j.sink_a s.src_b ! tee name=t ! queue ! j.sink_b t. ! queue ! j.sink_c "
                       "s.src_d ! j.sink_d"),
              HasSubstr("two copies of one link"));
}

TEST(SplitAndJoin, ThreeCablesOfFourGoOn) {
  Pipeline pipeline(
      "videotestsrc num-buffers=1 pattern=black ! "
      "video/x-raw,format=UYVY,width=3840,height=2160,framerate=30/1 ! bt2077sdi ! "
      "sdilinksplit name=s s.src_b ! j.sink_b s.src_c ! j.sink_c s.src_d ! j.sink_d sdilinkjoin name=j ! "
      "fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.stat("j", "concealed-frames"), 1U);
  EXPECT_THAT(pipeline.warnings, Contains(HasSubstr("Link A is lost")));
}

}  // namespace
}  // namespace sdi::test
