// Live receivers, with made-up timestamps and a clock that moves only when it is told to.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/elements/common.h"
#include "tests/support/datagrams.h"
#include "tests/support/embedding.h"

namespace sdi::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// One element behind a live source.
class LiveElement {
 public:
  /// Without `caps`, the source has sent no event yet.
  explicit LiveElement(const std::string& description, const char* caps = "video/x-sdi,packing=u16le") {
    init_gstreamer();
    const gst::Object<GstElement> element(
        GST_ELEMENT(gst_object_ref_sink(gst_parse_launch(description.c_str(), nullptr))));
    bus_.reset(gst_bus_new());
    gst_element_set_bus(element.get(), bus_.get());
    harness_.reset(gst_harness_new_with_element(element.get(), "sink", "src"));
    if (caps != nullptr) gst_harness_set_src_caps_str(harness(), caps);
  }
  LiveElement(const LiveElement&) = delete;
  LiveElement& operator=(const LiveElement&) = delete;
  ~LiveElement() { gst_bus_set_flushing(bus_.get(), TRUE); }

  GstHarness* harness() const { return harness_.get(); }

  void push(ConstBytes bytes, double milliseconds) const {
    ASSERT_EQ(gst_harness_push(harness(), timed(bytes, std::llround(milliseconds * GST_MSECOND)).release()),
              GST_FLOW_OK);
  }

  /// Moves the clock on, by steps, until `is_done`.
  void wait_until(const std::function<bool()>& is_done) {
    for (int waits = 0; waits < 3000 && !(collect(), is_done()); ++waits) {
      gst_harness_set_time(harness(), now += 20 * GST_MSECOND);
      g_usleep(10'000);
    }
    EXPECT_TRUE(is_done()) << "The wait timed out.";
    // The element may still be pushing frames for the clock's last step, which it does under the stream lock.
    const gst::Object<GstPad> sink(gst_pad_get_peer(harness()->srcpad));
    const gst::StreamLock lock(GST_PAD_GET_STREAM_LOCK(sink.get()));
    collect();
  }

  LiveElement& collect() {
    while (GstBuffer* const buffer = gst_harness_try_pull(harness())) {
      frames.emplace_back(buffer);
      starts.push_back(static_cast<double>(GST_BUFFER_PTS(buffer)) / GST_MSECOND);
    }
    while (const gst::Event event{gst_harness_try_pull_event(harness())}) {
      GstClockTime length = 0;
      if (GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP) gst_event_parse_gap(event.get(), nullptr, &length);
      gap_ms += static_cast<double>(length) / GST_MSECOND;
      segments += GST_EVENT_TYPE(event.get()) == GST_EVENT_SEGMENT ? 1 : 0;
    }
    while (const OwnedMessage message{gst_bus_pop(bus_.get())}) take(message.get());
    return *this;
  }

  bool has_signal() const {
    gboolean is_locked = FALSE;
    g_object_get(harness()->element, "signal", &is_locked, nullptr);
    return is_locked != FALSE;
  }

  ByteVector bytes(std::size_t frame) const { return bytes_in(frames.at(frame).get()); }
  bool is_flagged(std::size_t frame) const { return is_corrupted(frames.at(frame)); }
  bool has_no_holes() const {
    return gap_ms == 0 &&
           std::ranges::adjacent_find(frames, [](const gst::Buffer& one, const gst::Buffer& next) {
             return GST_BUFFER_PTS(one.get()) + GST_BUFFER_DURATION(one.get()) != GST_BUFFER_PTS(next.get());
           }) == frames.end();
  }

  GstClockTime now = 0;
  std::vector<gst::Buffer> frames;
  std::vector<double> starts;
  double gap_ms = 0;
  int segments = 0;
  std::vector<std::string> warnings;
  std::vector<std::string> signals;  ///< Such as "locked 625i50".

 private:
  void take(GstMessage* message) {
    EXPECT_NE(GST_MESSAGE_TYPE(message), GST_MESSAGE_ERROR);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
      GError* error = nullptr;
      gst_message_parse_warning(message, &error, nullptr);
      warnings.emplace_back(error->message);
      g_error_free(error);
    } else if (gst_message_has_name(message, "sdi-signal")) {
      const GstStructure* const fields = gst_message_get_structure(message);
      signals.push_back(fmt::format(
          "{} {}", g_value_get_boolean(gst_structure_get_value(fields, "locked")) ? "locked" : "lost",
          gst_structure_get_string(fields, "mode")));
    }
  }

  gst::Object<GstBus> bus_;
  OwnedHarness harness_;
};

class LiveTime : public testing::Test {
 protected:
  /// The datagrams of one frame, the first at `milliseconds` and the last `spread` later.
  /// Only the fraction `part` of them is sent.
  void push_datagrams(const LiveElement& depay, double milliseconds, double spread = 40, double part = 1) {
    const Datagrams datagrams = sender_.send(format_, frame_);
    const auto count = static_cast<double>(datagrams.size());
    std::size_t sent = 0;
    for (; static_cast<double>(sent) < part * count; ++sent)
      depay.push(datagrams[sent], milliseconds + spread * static_cast<double>(sent) / count);
    sender_.sequence = static_cast<std::uint16_t>(sender_.sequence - (datagrams.size() - sent));
  }

  const Format format_ = format_named("625i50");
  const ByteVector frame_ = ramp_frames(format_, 1);
  const ByteVector noise_ = noise(frame_.size(), 1);
  const PlanarPicture black_ = decode(format_, blank_frame(format_));
  HbrmtSender sender_{.ssrc = 1};
};

TEST_F(LiveTime, OnlyTheInputTimestampModeFollowsAStall) {
  const std::vector<double> arrivals{1000, 1040, 1160, 1160, 1160, 1200};
  const std::vector<double> even{1000, 1040, 1080, 1120, 1160, 1200};
  for (const auto& [mode, starts] : {std::pair{"recovered", even}, {"count", even}, {"input", arrivals}}) {
    LiveElement parse(fmt::format("sdiparse timestamp-mode={}", mode));
    for (const double time : arrivals) parse.push(frame_, time);
    EXPECT_EQ(parse.collect().starts, starts) << mode;
    EXPECT_EQ(parse.has_no_holes(), starts == even);
    EXPECT_THAT(parse.signals, ElementsAre("locked 625i50"));
  }
}

TEST_F(LiveTime, FramesThatTheSourceLeavesOutAreAGap) {
  LiveElement parse("sdiparse");
  for (const double time : {0, 40, 160, 200, 2000}) parse.push(frame_, time);
  gst_harness_push_event(parse.harness(), gst_event_new_eos());
  EXPECT_THAT(parse.collect().starts, ElementsAre(0, 40, 160, 200, 2000));
  EXPECT_EQ(parse.gap_ms, 80 + 1760);
}

TEST_F(LiveTime, DatagramsThatStallLeaveNoHole) {
  LiveElement depay("rtphbrmtdepay latency=150", kHbrmtCaps);
  for (int i = 0; i < 16; ++i) {
    const bool is_held_up = i >= 3 && i < 13;
    push_datagrams(depay, is_held_up ? 520 : 40 * i, is_held_up ? 0 : 40);
  }
  EXPECT_EQ(depay.collect().starts.size(), 16U);
  EXPECT_TRUE(depay.has_no_holes()) << testing::PrintToString(depay.starts);
  EXPECT_THAT(depay.warnings, IsEmpty());
}

TEST_F(LiveTime, ASenderThatStartsAgainIsFollowedAtOnce) {
  LiveElement depay("rtphbrmtdepay", kHbrmtCaps);
  for (const double time : {0, 40, 80}) push_datagrams(depay, time);
  sender_.sequence = 40000;
  sender_.ssrc = 2;
  for (const double time : {333, 373, 413}) push_datagrams(depay, time);
  EXPECT_THAT(depay.collect().starts, ElementsAre(0, 40, 80, 333, 373, 413));
  EXPECT_EQ(depay.gap_ms, 213);
}

TEST_F(LiveTime, BlackOrFrozenFramesKeepComingThroughNoise) {
  for (const bool freezes : {false, true}) {
    LiveElement parse(freezes ? "sdiparse on-loss=freeze" : "sdiparse on-loss=black");
    for (const double time : {0, 40}) parse.push(frame_, time);
    EXPECT_TRUE(parse.has_signal());
    for (const double time : {80, 120, 160, 200}) parse.push(noise_, time);
    EXPECT_FALSE(parse.has_signal());
    EXPECT_THAT(parse.collect().starts, ElementsAre(0, 40, 80, 120, 160));
    for (const double time : {253, 293}) parse.push(frame_, time);

    EXPECT_THAT(parse.collect().starts, ElementsAre(0, 40, 80, 120, 160, 200, 240, 280));
    EXPECT_TRUE(parse.has_no_holes());
    EXPECT_THAT(parse.signals, ElementsAre("locked 625i50", "lost 625i50", "locked 625i50"));
    EXPECT_TRUE(decode(format_, parse.bytes(3)) == (freezes ? decode(format_, frame_) : black_));
    EXPECT_THAT(check_frames(format_, joined({parse.bytes(2), parse.bytes(3), parse.bytes(4)})), IsEmpty());
    EXPECT_TRUE(parse.is_flagged(5) && !parse.is_flagged(6));
    EXPECT_TRUE(parse.bytes(6) == frame_);
  }
}

TEST_F(LiveTime, NoiseFromTheStartIsReportedOnce) {
  LiveElement parse("sdiparse timeout=100");
  for (const double time : {0, 40, 80}) parse.push(noise_, time);
  EXPECT_THAT(parse.collect().warnings, IsEmpty());
  for (const double time : {120, 160}) parse.push(noise_, time);
  EXPECT_THAT(parse.collect().warnings, ElementsAre(HasSubstr("No SDI signal")));
  for (const double time : {200, 240}) parse.push(frame_, time);
  EXPECT_THAT(parse.collect().signals, ElementsAre("lost ", "locked 625i50"));
  EXPECT_THAT(parse.starts, ElementsAre(200, 240));
}

TEST_F(LiveTime, WithAModeBlackFramesComeFromTheFirstNoiseAndSurviveAWildTimestamp) {
  LiveElement parse("sdiparse mode=625i50 on-loss=black");
  for (const double time : {1000, 1040, 60'000, 1120}) parse.push(noise_, time);
  EXPECT_THAT(parse.collect().starts, ElementsAre(1000, 1040, 1080));
  EXPECT_TRUE(decode(format_, parse.bytes(0)) == black_);
  for (const double time : {1160, 1200}) parse.push(frame_, time);
  EXPECT_THAT(parse.collect().starts, ElementsAre(1000, 1040, 1080, 1120, 1160, 1200));
}

TEST_F(LiveTime, WithAModeBlackFramesComeBeforeAnyInput) {
  LiveElement depay("rtphbrmtdepay mode=625i50 on-loss=black timeout=200", nullptr);
  depay.wait_until([&] { return !depay.signals.empty() && depay.frames.size() > 3; });
  ASSERT_THAT(depay.warnings, ElementsAre(HasSubstr("No input")));
  EXPECT_TRUE(decode(format_, depay.bytes(0)) == black_);

  gst_harness_set_src_caps_str(depay.harness(), kHbrmtCaps);
  for (int i = 0; i < 3; ++i) push_datagrams(depay, static_cast<double>(depay.now) / GST_MSECOND + 40 * i);
  EXPECT_TRUE(depay.collect().has_no_holes());
  EXPECT_EQ(depay.segments, 1);
  EXPECT_NEAR(depay.starts.back(), static_cast<double>(depay.now) / GST_MSECOND + 80, 20);
  EXPECT_TRUE(depay.bytes(depay.frames.size() - 1) == frame_);
}

TEST_F(LiveTime, ASenderThatDiesInMidFrameIsFrozenUntilTheNextComes) {
  LiveElement depay("rtphbrmtdepay on-loss=freeze timeout=100", kHbrmtCaps);
  for (const double time : {0, 40}) push_datagrams(depay, time);
  push_datagrams(depay, 80, 40, 0.5);
  depay.now = 100 * GST_MSECOND;
  depay.wait_until([&] { return depay.frames.size() > 5; });
  EXPECT_FALSE(depay.has_signal());

  sender_.sequence = 40000;
  sender_.ssrc = 2;
  for (int i = 0; i < 3; ++i) push_datagrams(depay, static_cast<double>(depay.now) / GST_MSECOND + 40 * i);
  EXPECT_TRUE(depay.collect().has_no_holes());
  EXPECT_NEAR(depay.starts.back(), static_cast<double>(depay.now) / GST_MSECOND + 80, 20);
  for (std::size_t i = 0; i < depay.frames.size(); ++i)
    EXPECT_TRUE(decode(format_, depay.bytes(i)) == decode(format_, frame_)) << i;
}

TEST_F(LiveTime, NoMoreThanTwoSlicesAreHeldAndTheLatencySaysSo) {
  LiveElement parse("sdiparse slice-lines=16");
  constexpr double kLineMs = 0.064;
  const std::size_t line_bytes = format_.slice_bytes(1);
  for (int line = 0; line < 4 * 625; ++line) {
    parse.push(ConstBytes(frame_).subspan(line % 625 * line_bytes, line_bytes), line * kLineMs);
    if (line < 2 * 625) continue;
    const GstBuffer* const last = parse.collect().frames.back().get();
    ASSERT_LE((line + 1) * kLineMs * GST_MSECOND - (last->pts + last->duration), 32 * kLineMs * GST_MSECOND)
        << line;
  }
  EXPECT_NEAR(parse.starts.back(), 160 - kLineMs, 1e-3);
  EXPECT_NEAR(gst_harness_query_latency(parse.harness()), 32 * kLineMs * GST_MSECOND, 1);
}

TEST_F(LiveTime, AFrameWhoseSlicesStopIsEndedBeforeItIsFrozen) {
  LiveElement depay("rtphbrmtdepay slice-lines=125 on-loss=freeze timeout=100", kHbrmtCaps);
  for (const double time : {0, 40}) push_datagrams(depay, time);
  push_datagrams(depay, 80, 40, 0.5);
  EXPECT_EQ(depay.collect().frames.size(), 12U);
  depay.now = 100 * GST_MSECOND;
  depay.wait_until([&] { return depay.frames.size() >= 20; });
  EXPECT_TRUE(depay.has_no_holes()) << testing::PrintToString(depay.starts);
  EXPECT_TRUE(depay.is_flagged(14) && !depay.is_flagged(9));
  ByteVector frozen;
  for (std::size_t i = 15; i < 20; ++i) frozen = joined({frozen, depay.bytes(i)});
  EXPECT_TRUE(decode(format_, frozen) == decode(format_, frame_));
}

TEST_F(LiveTime, TheLastSliceOfAFrameWithNoPictureIsDroppable) {
  LiveElement parse("sdiparse slice-lines=10");
  for (const double time : {0, 40}) parse.push(frame_, time);
  parse.push(ConstBytes(frame_).first(format_.slice_bytes(15)), 80);
  gst_harness_push_event(parse.harness(), gst_event_new_eos());
  ASSERT_EQ(parse.collect().frames.size(), 3 * 63U);
  EXPECT_EQ(std::ranges::count_if(parse.frames,
                                  [](const gst::Buffer& slice) {
                                    return GST_BUFFER_FLAG_IS_SET(slice.get(), GST_BUFFER_FLAG_DROPPABLE);
                                  }),
            1);
  EXPECT_TRUE(GST_BUFFER_FLAG_IS_SET(parse.frames.back().get(), GST_BUFFER_FLAG_DROPPABLE));
}

TEST(LiveEncoders, PassGapsOnAtOnce) {
  for (const auto& [encoder, size] :
       {std::pair{"bt656enc", "width=720,height=576"}, {"bt1120sdi", "width=1280,height=720"}}) {
    LiveElement element(encoder, fmt::format("video/x-raw,format=UYVY,{},framerate=25/1", size).c_str());
    gst_harness_push_event(element.harness(), gst_event_new_gap(0, 40 * GST_MSECOND));
    EXPECT_EQ(element.collect().gap_ms, 40);
    EXPECT_EQ(element.segments, 1);
    element.push(ByteVector(encoder == std::string("bt656enc") ? 720 * 576 * 2 : 1280 * 720 * 2), 40);
    gst_harness_push_event(element.harness(), gst_event_new_gap(80 * GST_MSECOND, 80 * GST_MSECOND));
    EXPECT_EQ(element.collect().gap_ms, 120);
    EXPECT_THAT(element.starts, ElementsAre(40));
  }
}

}  // namespace
}  // namespace sdi::test
