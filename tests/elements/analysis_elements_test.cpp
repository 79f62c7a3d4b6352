// sditestsrc, sdiimpair, sdianalyze and sdiview.

#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/analysis.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;

TEST(SdiTestSrc, FollowsDownstreamCapsAndTimesItsFrames) {
  Pipeline pipeline(
      "sditestsrc num-buffers=2 ! video/x-sdi,mode=525i5994,links=2,mapping=rgb444-10,packing=v210 ! "
      "fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  Format format = format_named("525i5994", Packing::v210);
  format.links = 2;
  format.mapping = Mapping::rgb444_10;
  EXPECT_TRUE(pipeline.all_bytes() == test_frames(format, 2));
  EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers.at(1).get()), 33366666U);
}

TEST(SdiTestSrc, SeeksToAFrame) {
  Pipeline pipeline("sditestsrc pattern=motion edh=false ! fakesink name=out");
  ASSERT_TRUE(pipeline.preroll());
  ASSERT_TRUE(seek(pipeline, GST_SEEK_FLAG_FLUSH, 80 * GST_MSECOND, 120 * GST_MSECOND));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  const ByteVector frames =
      test_frames(format_named("625i50"), 3, {.pattern = TestPattern::motion, .edh = false});
  EXPECT_TRUE(pipeline.all_bytes() == ByteVector(frames.begin() + std::ssize(frames) / 3 * 2, frames.end()));
}

TEST(SdiTestSrc, KeepsToTheClockWhenLive) {
  Pipeline pipeline("sditestsrc is-live=true num-buffers=3 ! fakesink name=out");
  const gint64 start = g_get_monotonic_time();
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 3U);
  EXPECT_GE(g_get_monotonic_time() - start, 80000);
}

TEST(SdiAnalyze, FindsTheFaultThatSdiImpairSaysItMade) {
  for (const std::string between : {"", "sdiparse !", "sdiscramble !", "sdiscramble ! sdidescramble !"}) {
    const TemporaryFile report;
    Pipeline pipeline("sditestsrc num-buffers=3 ! sdiimpair fault=short-line frame=1 interval=0 line=131 ! " +
                      between + " sdianalyze name=check report=" + report.path() + " ! fakesink");
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_THAT(messages_named(pipeline, "sdi-impairment"),
                testing::ElementsAre(HasSubstr("kind=(string)short-line, frame=(gint64)1, line=(int)131")));
    EXPECT_THAT(messages_named(pipeline, "sdi-analysis"),
                testing::ElementsAre(HasSubstr("fault-count=(uint)0"), HasSubstr("line-length"), testing::_));
    EXPECT_THAT(pipeline.warnings,
                testing::Contains(HasSubstr("frame 1, line 131: line is 1 word short")).Times(1));
    EXPECT_EQ(pipeline.stat("check", "line-length-errors"), 1U) << between;
    const ByteVector json = read_file(report.path());
    EXPECT_THAT(std::string(json.begin(), json.end()), HasSubstr("\"line\": 131"));
  }
}

TEST(SdiAnalyze, ChangesNothingAndStartsAfreshAfterReady) {
  Pipeline pipeline("sditestsrc num-buffers=2 ! sdiimpair ! sdianalyze name=check ! fakesink name=out");
  for (int round = 0; round < 2; ++round) {
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_TRUE(pipeline.all_bytes() == test_frames(format_named("625i50"), 2));
    EXPECT_EQ(pipeline.stat("check", "frames"), 2U);
    EXPECT_THAT(pipeline.warnings, testing::IsEmpty());
    reset_to_ready(pipeline);
  }
}

TEST(SdiAnalyze, FailsOnNoiseAndOnAReportThatCannotBeWritten) {
  EXPECT_THAT(error_of("appsrc name=in ! sdianalyze ! fakesink", noise(50000, 1)),
              HasSubstr("No SDI signal"));
  const TemporaryFile no_folder;
  EXPECT_THAT(error_of("sditestsrc num-buffers=1 ! sdianalyze report=" + no_folder.path() +
                       "/report.json ! fakesink"),
              HasSubstr("report.json"));
}

TEST(SdiAnalyze, ListsAudioGroupsAndCountsGapsInTheirPackets) {
  for (const std::string mode : {"525i5994", "720p50"}) {
    const std::string source =
        "audiotestsrc num-buffers=6 samplesperbuffer=800 ! audio/x-raw,channels=8,channel-mask=(bitmask)0 ! "
        "m.audio sditestsrc num-buffers=3 mode=" +
        mode + " ! m.video sdimux name=m ! ";
    Pipeline clean(source + "sdianalyze ! fakesink");
    ASSERT_TRUE(clean.run()) << clean.error;
    EXPECT_THAT(messages_named(clean, "sdi-analysis"),
                testing::AllOf(testing::SizeIs(3),
                               testing::Each(HasSubstr("audio-groups=(uint)3, fault-count=(uint)0"))));
    Pipeline cut(source +
                 "sdiimpair fault=short-field amount=2 frame=1 interval=0 line=100 ! sdianalyze name=check ! "
                 "fakesink");
    ASSERT_TRUE(cut.run()) << cut.error;
    EXPECT_EQ(cut.stat("check", "audio-discontinuities"), 2U) << mode;
  }
}

TEST(SdiImpair, SlipsWireBitsAndSaysWhere) {
  Pipeline pipeline(
      "sditestsrc num-buffers=2 ! sdiscramble ! sdiimpair fault=lost-bits amount=3 interval=0 line=100 "
      "word=500 ! fakesink name=out");
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  constexpr std::size_t kBit = std::size_t{10} * (99 * 1728 + 500);
  EXPECT_THAT(messages_named(pipeline, "sdi-impairment"),
              testing::ElementsAre(HasSubstr("bit=(gint64)" + std::to_string(kBit))));
  const ByteVector expected = with_bits_cut(scrambled(test_frames(format_named("625i50"), 2)), kBit, 3);
  EXPECT_TRUE(pipeline.all_bytes() == expected);
}

TEST(SdiView, ShowsAFewLinesWithTheirPacketsAndFaults) {
  const Format format = format_named("625i50");
  ByteVector bytes = test_frames(format, 1);
  bytes.resize(std::size_t{2} * 1728 * 40);
  bytes[2 * (1728 * 29 + 100)] ^= 0x10;
  Pipeline pipeline("appsrc name=in ! sdiview ! fakesink name=out");
  ASSERT_TRUE(pipeline.push(bytes).run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 1U);
  EXPECT_EQ(pipeline.caps_field("width"), "864");
  const ByteVector pixels = pipeline.bytes(0);
  const auto rgb_at = [&](int x, int line) {
    const std::size_t at = std::size_t{4} * (864 * (line - 1) + x);
    return std::array<int, 3>{pixels[at + 2], pixels[at + 1], pixels[at]};
  };
  using testing::ElementsAre;
  EXPECT_THAT(rgb_at(0, 2), ElementsAre(255, 255, 255)) << "EAV";
  EXPECT_THAT(rgb_at(4, 9), ElementsAre(255, 220, 0)) << "payload ID";
  EXPECT_THAT(rgb_at(50, 30), ElementsAre(255, 32, 32)) << "fault";
  EXPECT_THAT(rgb_at(144 + 100, 35), ElementsAre(191, 191, testing::Le(1))) << "yellow bar";
}

TEST(SdiView, KeepsTheTimesOfFramesWhetherOrNotTheyComeWhole) {
  for (const std::string between : {"", "sdiimpair fault=long-line !"}) {
    Pipeline pipeline("sditestsrc num-buffers=3 ! " + between + " sdiview ! fakesink name=out");
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 3U);
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[2].get()), 80 * GST_MSECOND);
  }
}

}  // namespace
}  // namespace sdi::test
