// rtphbrmtpay and rtphbrmtdepay, which carry words by ST 2022-6.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cstring>
#include <random>

#include "tests/elements/common.h"
#include "tests/support/datagrams.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

Datagrams datagrams_of(const char* mode, const ByteVector& frames,
                       std::vector<GstClockTime>* times = nullptr) {
  Pipeline pipeline(
      fmt::format("appsrc name=in ! sdiparse mode={} ! rtphbrmtpay seqnum-offset=65000 timestamp-offset=0 ! "
                  "fakesink name=out",
                  mode));
  EXPECT_TRUE(pipeline.push(frames).run()) << pipeline.error;
  Datagrams datagrams;
  for (const gst::Buffer& buffer : pipeline.buffers) {
    datagrams.push_back(bytes_in(buffer.get()));
    if (times != nullptr) times->push_back(GST_BUFFER_PTS(buffer.get()));
  }
  return datagrams;
}

std::unique_ptr<Pipeline> depayloaded(const Datagrams& datagrams) {
  auto pipeline = std::make_unique<Pipeline>(fmt::format(
      "appsrc name=in format=time caps=\"{}\" ! rtphbrmtdepay name=depay ! fakesink name=out", kHbrmtCaps));
  for (const ByteVector& datagram : datagrams) pipeline->push(datagram);
  EXPECT_TRUE(pipeline->run()) << pipeline->error;
  return pipeline;
}

TEST(HbrmtPay, DatagramsAreAsTheStandardHasThem) {
  const Format format = format_named("720p5994");
  const ByteVector frames = ramp_frames(format, 2);
  std::vector<GstClockTime> times;
  const Datagrams datagrams = datagrams_of("720p5994", frames, &times);
  ASSERT_EQ(datagrams.size(), 2U * 2249);

  ByteVector payloads;
  for (std::size_t i = 0; i < datagrams.size(); ++i) {
    const ByteVector& datagram = datagrams[i];
    ASSERT_EQ(datagram.size(), 12U + 8 + 1376);
    ASSERT_EQ(datagram[1], i % 2249 == 2248 ? 0x80 | 98 : 98);
    ASSERT_EQ(GST_READ_UINT16_BE(&datagram[2]), (65000 + i) % 65536);
    const std::size_t frame = i / 2249;
    const double frames_before =
        static_cast<double>(frame) + static_cast<double>(i % 2249) * 1376 / 3'093'750;
    ASSERT_NEAR(GST_READ_UINT32_BE(&datagram[4]), frames_before * 450'450, 2);
    ASSERT_NEAR(times[i], frames_before * 1001e9 / 60000, 2);
    ASSERT_EQ(ByteVector(&datagram[12], &datagram[20]),
              (ByteVector{0x08, static_cast<std::uint8_t>(frame), 0, 0, 0x03, 0x01, 0x11, 0}));
    if (frame == 0) payloads.insert(payloads.end(), datagram.begin() + 20, datagram.end());
  }
  EXPECT_TRUE(payloads ==
              joined({ramp_frames(format_named("720p5994", Packing::packed_be), 1), ByteVector(1376 - 502)}));
}

TEST(HbrmtPay, AFrameOf525LinesMayBeginAtLineFour) {
  const Format format = format_named("525i5994");
  const ByteVector frames = ramp_frames(format, 3);
  Pipeline sender("appsrc name=in ! sdiparse ! rtphbrmtpay first-line-525=4 ! fakesink name=out");
  ASSERT_TRUE(sender.push(frames).run()) << sender.error;
  // Lines 1 to 3 of the first frame end a frame of datagrams of their own.
  constexpr std::size_t kOpening = 6;
  ASSERT_EQ(sender.buffers.size(), kOpening + 3 * 819);
  Datagrams datagrams;
  for (std::size_t i = 0; i < sender.buffers.size(); ++i) {
    datagrams.push_back(sender.bytes(i));
    ASSERT_EQ(datagrams[i][1] >> 7, (i + 819 - kOpening) % 819 == 818);
    if (i > 0) {
      ASSERT_GT(GST_BUFFER_PTS(sender.buffers[i].get()), GST_BUFFER_PTS(sender.buffers[i - 1].get()));
    }
  }
  const ByteVector packed = ramp_frames(format_named("525i5994", Packing::packed_be), 2);
  EXPECT_EQ(std::memcmp(&datagrams[kOpening + 819][20], &packed[(525 + 3) * 2145], 1376), 0);
  const auto receiver = depayloaded(datagrams);
  EXPECT_TRUE(receiver->all_bytes() == frames);
  EXPECT_EQ(receiver->stat("depay", "damaged-frames"), 0U);
}

TEST(HbrmtPay, SlicesGiveTheSameDatagramsAsTheyCome) {
  // At 720p24 a line ends inside a group of five bytes.
  for (const char* const words : {"bt1120sdi mode=720p24 {} ! video/x-sdi,packing=u16le",
                                  "bt656enc mode=625i50 {} ! video/x-sdi,packing=packed-be",
                                  "bt656enc mode=525i5994 {} ! video/x-sdi,packing=v210"}) {
    const auto description = [&](const char* property) {
      return "videotestsrc num-buffers=2 pattern=ball ! " + fmt::format(fmt::runtime(words), property) +
             " ! rtphbrmtpay name=pay first-line-525=4 seqnum-offset=0 timestamp-offset=0 ssrc=1 ! fakesink "
             "name=out";
    };
    Pipeline whole(description(""));
    Pipeline sliced(description("slice-lines=1"));
    struct Progress {
      const Pipeline* pipeline;
      std::vector<std::size_t> sent;
    } progress{&sliced};
    const GstPadProbeCallback note = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer data) {
      static_cast<Progress*>(data)->sent.push_back(static_cast<Progress*>(data)->pipeline->buffers.size());
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(pad_of(sliced, "pay").get(), GST_PAD_PROBE_TYPE_BUFFER, note, &progress, nullptr);
    ASSERT_TRUE(whole.run() && sliced.run()) << whole.error << sliced.error;

    ASSERT_EQ(sliced.buffers.size(), whole.buffers.size()) << words;
    EXPECT_GT(progress.sent.at(10), 12U);
    for (std::size_t i = 0; i < whole.buffers.size(); ++i) {
      const ByteVector expected = whole.bytes(i);
      ByteVector datagram = sliced.bytes(i);
      // The opening of a stream that begins at line 4 would have times before 0.
      const int leeway = i < 8 ? 1100 : 2;
      ASSERT_NEAR(read_be32(&datagram[4]), read_be32(&expected[4]), leeway) << words << i;
      std::copy_n(&expected[4], 4, &datagram[4]);
      ASSERT_EQ(datagram, expected) << words << i;
    }
  }
}

TEST(HbrmtPay, AMissingSliceDamagesOnlyItsFrame) {
  Pipeline source(
      "videotestsrc num-buffers=3 pattern=ball ! bt656enc mode=625i50 slice-lines=250 ! fakesink name=out");
  ASSERT_TRUE(source.run()) << source.error;
  const ByteVector last = joined({source.bytes(6), source.bytes(7), source.bytes(8)});
  source.buffers.erase(source.buffers.begin() + 4);
  Pipeline pipeline(fmt::format("{} ! rtphbrmtpay ! rtphbrmtdepay ! fakesink name=out", kSdSliceSource));
  for (gst::Buffer& slice : source.buffers) pipeline.push(std::move(slice));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  ASSERT_EQ(pipeline.buffers.size(), 3U);
  EXPECT_TRUE(is_corrupted(pipeline, 1) && !is_corrupted(pipeline, 2));
  EXPECT_TRUE(pipeline.bytes(2) == last);
  EXPECT_THAT(pipeline.warnings, testing::Contains(testing::HasSubstr("lacks line 251")));
}

TEST(HbrmtDepay, TheSkewOfTwoPathsLeavesNoHoleWhenTheFasterFails) {
  std::vector<GstClockTime> times;
  const ByteVector frames = ramp_frames(format_named("625i50"), 8);
  const Datagrams datagrams = datagrams_of("625i50", frames, &times);
  Pipeline pipeline(
      fmt::format("appsrc name=in format=time caps=\"{}\" ! rtphbrmtdepay ! fakesink name=out", kHbrmtCaps));
  const auto push = [&](std::size_t i, GstClockTime delay) {
    pipeline.push(timed(datagrams[i], times[i] + delay));
  };
  constexpr std::size_t kSkew = 2 * 982;
  for (std::size_t i = 0; i < datagrams.size() + kSkew; ++i) {
    if (i < 3500) push(i, 0);
    if (i >= kSkew) push(i - kSkew, 80 * GST_MSECOND);
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_TRUE(pipeline.all_bytes() == frames);
  const GstClockTime first = GST_BUFFER_PTS(pipeline.buffers.at(0).get());
  EXPECT_LT(first, GST_MSECOND);
  for (std::size_t i = 0; i < pipeline.buffers.size(); ++i)
    EXPECT_EQ(GST_BUFFER_PTS(pipeline.buffers[i].get()), first + 40 * GST_MSECOND * i);
}

TEST(HbrmtDepay, TakesTheRateAndScanFromTheHeader) {
  for (const char* const mode : {"1080psf30", "1080p50", "720p24"}) {
    const ByteVector frame = ramp_frames(format_named(mode), 1, false);
    const auto pipeline = depayloaded(datagrams_of(mode, frame));
    EXPECT_EQ(pipeline->caps_field("mode"), mode);
    EXPECT_TRUE(pipeline->all_bytes() == frame);
    EXPECT_THAT(pipeline->warnings, testing::IsEmpty());
  }
}

TEST(HbrmtDepay, ReorderingAndDuplicatesCostNothingAcrossTheWrap) {
  const ByteVector frames = ramp_frames(format_named("525i5994"), 3);
  Datagrams datagrams = datagrams_of("525i5994", frames);
  std::mt19937 random(1);
  for (std::size_t i = 0; i < 50; ++i)
    datagrams.insert(datagrams.begin() + 40 * i + 20, ByteVector(datagrams[40 * i]));
  for (std::size_t i = 0; i + 200 <= datagrams.size(); i += 200)
    std::shuffle(&datagrams[i], &datagrams[i] + 200, random);
  const auto pipeline = depayloaded(datagrams);
  EXPECT_TRUE(pipeline->all_bytes() == frames);
  EXPECT_EQ(pipeline->stat("depay", "duplicate-datagrams"), 50U);
  EXPECT_EQ(pipeline->stat("depay", "damaged-frames"), 0U);
}

TEST(HbrmtDepay, ALossCostsOnlyItsWords) {
  const Format format = format_named("625i50");
  const ByteVector frames = ramp_frames(format, 4);
  const Datagrams whole = datagrams_of("625i50", frames);
  for (const auto& [first, count] :
       {std::pair{1300, 1}, {1300, 5}, {1300, 60}, {981, 1}, {1963, 1}, {1960, 8}}) {
    SCOPED_TRACE(testing::Message() << count << " from " << first);
    Datagrams datagrams = whole;
    datagrams.erase(datagrams.begin() + first, datagrams.begin() + first + count);
    const auto pipeline = depayloaded(datagrams);
    ASSERT_EQ(pipeline->buffers.size(), 4U);
    EXPECT_EQ(pipeline->stat("depay", "lost-datagrams"), static_cast<unsigned>(count));
    EXPECT_TRUE(is_corrupted(*pipeline, first / 982));
    EXPECT_FALSE(is_corrupted(*pipeline, 3));

    const ByteVector got = pipeline->all_bytes();
    const auto byte_of = [](std::size_t datagram) {
      return 2 * (datagram / 982 * 1'080'000 + datagram % 982 * 1376 * 8 / 10);
    };
    // A long loss takes the rest of its first and last lines too.
    const std::size_t margin = count > 5 ? 2 * 1728 : 2;
    EXPECT_EQ(std::memcmp(got.data(), frames.data(), byte_of(first) - margin), 0);
    const std::size_t after = byte_of(first + count) + margin;
    EXPECT_EQ(std::memcmp(&got[after], &frames[after], frames.size() - after), 0);
  }
}

TEST(HbrmtDepay, TwoCopiesThroughAFunnelRepairEachOther) {
  Pipeline pipeline(
      "videotestsrc num-buffers=4 ! bt656enc ! rtphbrmtpay ! tee name=t funnel name=f ! rtphbrmtdepay "
      "name=depay ! fakesink name=out "
      // The queues are short, since a path that lags by the whole stream looks like a sender that restarts.
      "t. ! queue name=a max-size-buffers=1 ! f. t. ! queue name=b max-size-buffers=1 ! f.");
  const GstPadProbeCallback drop_some = [](GstPad* pad, GstPadProbeInfo* info, gpointer /*data*/) {
    GstBufferList* const list = gst_buffer_list_make_writable(GST_PAD_PROBE_INFO_BUFFER_LIST(info));
    gst_buffer_list_remove(list, GST_OBJECT_NAME(GST_PAD_PARENT(pad))[0] == 'a' ? 0 : 4, 3);
    info->data = list;
    return GST_PAD_PROBE_OK;
  };
  for (const char* const name : {"a", "b"}) {
    gst_pad_add_probe(pad_of(pipeline, name, "src").get(), GST_PAD_PROBE_TYPE_BUFFER_LIST, drop_some, nullptr,
                      nullptr);
  }
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.buffers.size(), 4U);
  EXPECT_EQ(pipeline.stat("depay", "damaged-frames"), 0U);
  EXPECT_EQ(pipeline.stat("depay", "lost-datagrams"), 0U);
  EXPECT_GT(pipeline.stat("depay", "duplicate-datagrams"), 3000U);
}

/// Cuts `words` up as another sender might: with video timestamps, and frames that begin anywhere.
Datagrams foreign_datagrams(ConstWords words, std::size_t frame_words, std::array<std::uint8_t, 3> code) {
  Datagrams datagrams;
  for (std::size_t frame = 0; (frame + 1) * frame_words <= words.size(); ++frame) {
    const ByteVector bytes = bytes_of(words.subspan(frame * frame_words, frame_words), Packing::packed_be);
    for (std::size_t at = 0; at < bytes.size(); at += 1376) {
      const std::uint8_t marker_and_type = at + 1376 >= bytes.size() ? 0xE2 : 0x62;
      const ByteVector rtp_header{0x80, marker_and_type, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
      const ByteVector payload_header{
          0x08, static_cast<std::uint8_t>(frame), 0, 0x60, code[0], code[1], code[2], 0};
      const ByteVector video_timestamp{1, 2, 3, 4};
      ByteVector datagram = joined({rtp_header, payload_header, video_timestamp});
      GST_WRITE_UINT16_BE(&datagram[2], datagrams.size());
      datagram.insert(datagram.end(), &bytes[at], bytes.data() + std::min(at + 1376, bytes.size()));
      datagram.resize(24 + 1376);
      datagrams.push_back(datagram);
    }
  }
  return datagrams;
}

TEST(HbrmtDepay, FramesMayBeginTwoWordsEarlyOrAtLineFour) {
  const Format hd = format_named("720p5994");
  const ByteVector hd_frames = ramp_frames(hd, 2, false);
  const WordVector early = words_of(joined({bytes_of(WordVector{kBlankChroma, kBlankLuma}), hd_frames}));
  const auto first = depayloaded(foreign_datagrams(early, hd.frame_words(), {0x03, 0x01, 0x11}));
  EXPECT_TRUE(first->all_bytes() == hd_frames);
  EXPECT_THAT(first->warnings, testing::IsEmpty());
  EXPECT_EQ(GST_BUFFER_PTS(first->buffers.at(1).get()), 16'683'333U);

  const Format sd = format_named("525i5994");
  const WordVector words = words_of(ramp_frames(sd, 4));
  const auto second = depayloaded(foreign_datagrams(ConstWords(words).subspan(3 * sd.line_words()),
                                                    sd.frame_words(), {0x01, 0x01, 0x71}));
  ASSERT_EQ(second->buffers.size(), 3U);
  EXPECT_TRUE(joined({second->bytes(1), second->bytes(2)}) == ramp_frames(sd, 2, true, 1));
}

TEST(HbrmtDepay, ANewSenderIsARestartAndNoLoss) {
  const ByteVector frames = ramp_frames(format_named("625i50"), 2);
  Datagrams datagrams = datagrams_of("625i50", frames);
  for (ByteVector& datagram : std::span(datagrams).last(datagrams.size() / 2)) {
    datagram[2] += 0x50;
    datagram[8] ^= 1;
  }
  const auto pipeline = depayloaded(datagrams);
  EXPECT_EQ(pipeline->stat("depay", "sequence-restarts"), 1U);
  EXPECT_EQ(pipeline->stat("depay", "lost-datagrams"), 0U);
  EXPECT_TRUE(pipeline->all_bytes() == frames);
}

TEST(HbrmtDepay, NoKindOfRestartCostsAnUndamagedFrame) {
  const Format format = format_named("625i50");
  const ByteVector first = ramp_frames(format, 2);
  const ByteVector other = ramp_frames(format, 2, true, 5);
  const auto expect_after = [&](const Datagrams& before, HbrmtSender sender, const ByteVector& frames) {
    Datagrams datagrams = before;
    std::ranges::move(sender.send(format, frames), std::back_inserter(datagrams));
    const auto pipeline = depayloaded(datagrams);
    ASSERT_EQ(pipeline->buffers.size(), 4U);
    EXPECT_TRUE(joined({pipeline->bytes(2), pipeline->bytes(3)}) == frames);
    EXPECT_EQ(is_corrupted(*pipeline, 1), before.size() < 2U * 982);
    EXPECT_FALSE(is_corrupted(*pipeline, 2) || is_corrupted(*pipeline, 3));
    EXPECT_GT(GST_BUFFER_PTS(pipeline->buffers[2].get()), GST_BUFFER_PTS(pipeline->buffers[1].get()));
  };
  Datagrams datagrams = HbrmtSender{}.send(format, first);
  expect_after(datagrams, {}, first);
  expect_after(datagrams, {.ssrc = 1}, first);
  // The new sender begins at a sequence number that the old stream lost.
  datagrams.erase(datagrams.begin() + 1100, datagrams.begin() + 1700);
  expect_after(datagrams, {.sequence = 1200, .timestamp = 900'000'000}, other);
}

TEST(HbrmtDepay, ARestartInMidFrameIsNotSplicedWithTheOldFrame) {
  const Format format = format_named("625i50");
  // 135 datagrams are 86 lines exactly, so nothing in the words shows the cut.
  Datagrams datagrams = HbrmtSender{.ssrc = 1}.send(format, ramp_frames(format, 2));
  const Datagrams later = HbrmtSender{.ssrc = 2}.send(format, ramp_frames(format, 2, true, 5));
  datagrams.resize(982 + 135);
  datagrams.insert(datagrams.end(), later.begin() + 135, later.end());
  const auto pipeline = depayloaded(datagrams);
  ASSERT_EQ(pipeline->buffers.size(), 4U);
  EXPECT_TRUE(is_corrupted(*pipeline, 1) && is_corrupted(*pipeline, 2));
  EXPECT_TRUE(pipeline->bytes(3) == ramp_frames(format, 1, true, 6));
}

TEST(Hbrmt, TwoKAndLevelAHaveTheirCodesAndComeBack) {
  struct Case {
    const char* caps;
    HbrmtCode code;
  };
  for (const auto& [caps, code] :
       {Case{"mode=2kdcip24", {0x02, 0x31, 0xA1}},
        {"mode=2kdcipsf25", {0x02, 0x41, 0x81}},
        {"mode=2kdcip48,links=1", {0x02, 0x31, 0x41}},
        {"mode=1080p25,links=1,link=single,mapping=rgb444-10", {0x02, 0x11, 0x82}},
        {"mode=1080i50,links=1,link=single,mapping=ycbcr444-12", {0x02, 0x01, 0x86}},
        {"mode=720p50,links=1,link=single,mapping=ycbcr444-10", {0x03, 0x01, 0x22}}}) {
    SCOPED_TRACE(caps);
    Pipeline source(fmt::format(
        "videotestsrc num-buffers=1 ! bt1120sdi ! video/x-sdi,{} ! tee name=t t. ! queue ! fakesink "
        "name=sent "
        "t. ! queue ! rtphbrmtpay ! identity name=out ! rtphbrmtdepay name=depay ! fakesink name=back",
        caps));
    ASSERT_TRUE(source.run()) << source.error;
    const ByteVector datagram = source.bytes(0);
    EXPECT_THAT(ConstBytes(datagram).subspan(16, 3), testing::ElementsAreArray(code));
    const OwnedSample sent = last_sample(source, "sent");
    const OwnedSample frame = last_sample(source, "back");
    EXPECT_TRUE(bytes_in(gst_sample_get_buffer(frame.get())) == bytes_in(gst_sample_get_buffer(sent.get())));
    const GstCaps* const back = gst_sample_get_caps(frame.get());
    EXPECT_TRUE(gst_caps_can_intersect(back, gst::parse_caps(fmt::format("video/x-sdi,{}", caps)).get()))
        << gst::text_of(back);
    EXPECT_THAT(source.warnings, testing::IsEmpty());
    const std::optional<Format> format = hbrmt_format_of(code);
    ASSERT_TRUE(format);
    EXPECT_EQ(format->mode.name,
              gst_structure_get_string(gst::first_structure(gst_sample_get_caps(sent.get())), "mode"));
    EXPECT_EQ(HbrmtCut(*format).datagrams, source.stat("depay", "datagrams"));
  }
}

TEST(HbrmtDepay, BadDatagramsAreCounted) {
  const Format format = format_named("625i50");
  const ByteVector frames = ramp_frames(format, 3);
  Datagrams datagrams = foreign_datagrams(words_of(frames), format.frame_words(),
                                          {0x02, 0x01, 0x71});  // The header says 1080i.
  datagrams[1500].resize(500);
  datagrams.insert(datagrams.begin() + 1600, {ByteVector(5), noise(1400, 1), ByteVector{}});
  const auto pipeline = depayloaded(datagrams);
  ASSERT_EQ(pipeline->buffers.size(), 3U);
  EXPECT_EQ(pipeline->caps_field("mode"), "625i50");
  EXPECT_TRUE(pipeline->bytes(2) == ramp_frames(format, 1, true, 2));
  EXPECT_EQ(std::vector({is_corrupted(*pipeline, 0), is_corrupted(*pipeline, 1), is_corrupted(*pipeline, 2)}),
            std::vector({false, true, false}));
  EXPECT_EQ(pipeline->stat("depay", "truncated-datagrams"), 1U);
  EXPECT_GE(pipeline->stat("depay", "invalid-datagrams"), 2U);
  EXPECT_EQ(pipeline->stat("depay", "header-conflicts"), 2U);
}

TEST(HbrmtDepay, RealDatagramsGiveTheirWords) {
  SKIP_WITHOUT_REFERENCE_DATA();
  Pipeline pipeline(fmt::format("filesrc location={} ! pcapparse ! {} ! rtphbrmtdepay ! fakesink name=out",
                                reference_path("captures/real/720p5994_first74datagrams.pcap"), kHbrmtCaps));
  ASSERT_TRUE(pipeline.run()) << pipeline.error;
  EXPECT_EQ(pipeline.caps_field("mode"), "720p5994");
  const ByteVector lines = read_file(reference_path("captures/real/720p5994_lines1-25.u16le"));
  // The datagrams end inside line 25.
  EXPECT_EQ(std::memcmp(pipeline.bytes(0).data(), lines.data(), std::size_t{2} * (24 * 3300 + 2000)), 0);
  EXPECT_THAT(pipeline.warnings, testing::ElementsAre(testing::HasSubstr("line 25, word 2257"),
                                                      testing::HasSubstr("line 26: 725 lines missing")));
}

}  // namespace
}  // namespace sdi::test
