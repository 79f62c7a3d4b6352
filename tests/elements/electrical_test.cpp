// The elements between bits and volts, and between words and pins.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/reference_data.h"
#include "tests/support/waveforms.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;

std::string error_from_file(const std::string& elements, ConstBytes input) {
  const TemporaryFile file(input);
  return error_of(fmt::format("filesrc location={} ! {} ! fakesink", file.path(), elements));
}

TEST(SerialLine, CarriesWordsThroughTheLongestCable) {
  constexpr std::size_t kLineBytes = 1728 * sizeof(Word);
  ByteVector words = ramp_frames(format_named("625i50"), 1);
  words.resize(60 * kLineBytes);
  const TemporaryFile file(scrambled(words));
  Pipeline pipeline(
      fmt::format("filesrc location={} ! sdidriver bit-rate=270e6 ! sdicable loss=40 ! "
                  "application/x-sdi-waveform,sample-rate=1000000000 ! sdireceiver name=rx ! sdidescramble ! "
                  "fakesink name=out",
                  file.path()));
  for (int run = 0; run < 2; ++run) {
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    ASSERT_EQ(pipeline.buffers.size(), 1U);
    EXPECT_TRUE(std::equal(words.begin(), words.end() - kLineBytes, pipeline.bytes(0).begin()));
    EXPECT_EQ(pipeline.stat("rx", "samples"), 60U * 64000);
    EXPECT_EQ(pipeline.stat("rx", "locks"), 1U);
    reset_to_ready(pipeline);
  }
}

TEST(SdiReceiver, TakesAnOscilloscopesFileWithACapsFilter) {
  const ByteVector sent = noise(5000, 1);
  const TemporaryFile file(
      quantised(volts_of(sent, {.bit_rate = 270e6, .sample_rate = 4.2e9}, {.loss = 15}), 0.5));
  Pipeline pipeline(
      fmt::format("filesrc location={} blocksize=1001 ! application/x-sdi-waveform,format=S8,"
                  "sample-rate=4200000000 ! sdireceiver ! fakesink name=out",
                  file.path()));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(bit_errors(sent, pipeline.all_bytes(), 1), 0U);
  EXPECT_NEAR(GST_BUFFER_PTS(pipeline.buffers.back().get()), 40000 / 0.27, 1000);
}

TEST(SdiDriver, KeepsTimeThroughFlushesGapsAndNewCaps) {
  const OwnedHarness owner = harness_of("sdidriver");
  GstHarness* const harness = owner.get();
  const auto expect_stretch = [&](GstClockTime start, GstClockTime length) {
    ASSERT_EQ(gst_harness_push(harness, timed(noise(2700, 1), start).release()), GST_FLOW_OK);
    ASSERT_TRUE(gst_harness_push_event(harness, gst_event_new_gap(start + length, GST_MSECOND)));
    GstClockTime time = start;
    while (const gst::Buffer volts{gst_harness_try_pull(harness)}) {
      EXPECT_EQ(GST_BUFFER_PTS(volts.get()), time);
      time += GST_BUFFER_DURATION(volts.get());
    }
    EXPECT_EQ(time, start + length);
  };
  gst_harness_set_src_caps_str(harness, "video/x-sdi-serial,bit-rate=270e6");
  expect_stretch(GST_SECOND, 80 * GST_USECOND);
  gst_harness_set_src_caps_str(harness, "video/x-sdi-serial,bit-rate=1.44e9");
  expect_stretch(2 * GST_SECOND, 15 * GST_USECOND);
  flush(harness);
  expect_stretch(0, 15 * GST_USECOND);
}

TEST(SdiEye, DrawsPostsAndWritesItsVerdicts) {
  const TemporaryFile bits(noise(5000, 1));
  const TemporaryFile report;
  Pipeline pipeline(
      fmt::format("filesrc location={} ! sdidriver bit-rate=270e6 amplitude=0.6 ! sdieye location={} ! "
                  "fakesink name=out",
                  bits.path(), report.path()));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 1U);
  const ByteVector picture = pipeline.bytes(0);
  const auto green_at = [&](std::size_t x, std::size_t y) { return picture.at(4 * (y * 960 + x) + 1); };
  EXPECT_GT(green_at(210, 260), 150) << "The edges cross here.";
  EXPECT_LT(green_at(345, 250), 30) << "The eye is open here.";
  ASSERT_EQ(pipeline.messages.size(), 1U);
  EXPECT_STREQ(gst_structure_get_string(pipeline.messages[0].get(), "verdict"), "fail");
  const ByteVector json = read_file(report.path());
  EXPECT_THAT(std::string(json.begin(), json.end()), HasSubstr("6.1.2"));
}

TEST(SdiEye, SmpteAllowsTheEdgesOfCommonDrivers) {
  const TemporaryFile bits(noise(2000, 1));
  for (const auto& [properties, verdict] : {std::pair{"", "fail"}, {"limits=smpte", "pass"}}) {
    Pipeline pipeline(
        fmt::format("filesrc location={} ! sdidriver bit-rate=270e6 sample-rate=5e9 rise-time=550e-12 "
                    "fall-time=550e-12 ! sdieye {} ! fakesink",
                    bits.path(), properties));
    ASSERT_TRUE(pipeline.run()) << pipeline.error;
    EXPECT_STREQ(gst_structure_get_string(pipeline.messages.at(0).get(), "verdict"), verdict);
  }
}

TEST(SerialLine, RefusalsSayWhatToDo) {
  const ByteVector input = noise(4000, 1);
  const std::string waveform = "application/x-sdi-waveform,format=F32LE,sample-rate=1e9 ! ";
  EXPECT_THAT(error_from_file("sdidriver", input), HasSubstr("Set the bit-rate property"));
  EXPECT_THAT(error_from_file("sdidriver bit-rate=270e6 sample-rate=5e8", input),
              HasSubstr("1.85 samples a bit"));
  EXPECT_THAT(error_from_file(waveform + "sdicable loss=3", input), HasSubstr("Set loss-frequency"));
  for (const char* const element : {"sdireceiver", "sdieye"}) {
    EXPECT_THAT(error_from_file(element, input), HasSubstr("Put a caps filter"));
    EXPECT_THAT(error_from_file(waveform + element, input), HasSubstr("No clock was found in 1000 samples"));
    EXPECT_THAT(error_from_file(waveform + element, {}), HasSubstr("the input is empty"));
  }
}

TEST(SdiPins, AFrameComesBackWithItsTimingChecked) {
  const ByteVector words = ramp_frames(format_named("625i50"), 1);
  const TemporaryFile file(words);
  Pipeline pipeline(
      fmt::format("filesrc location={} ! sdiparse ! sdipinsenc ! sdipinsparse name=pins ! fakesink name=out",
                  file.path()));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == words);
  EXPECT_EQ(pipeline.stat("pins", "clocks"), words.size() / 2);
  ASSERT_FALSE(pipeline.messages.empty());
  EXPECT_STREQ(gst_structure_get_string(pipeline.messages.back().get(), "verdict"), "pass");
}

}  // namespace
}  // namespace sdi::test
