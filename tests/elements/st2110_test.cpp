// The payloaders and depayloaders of ST 2110.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gst/video/video.h>

#include <cstring>

#include "sdi/st2110/anc_payload.h"
#include "sdi/st2110/pacing.h"
#include "tests/elements/common.h"
#include "tests/support/datagrams.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kRawVideo = "application/x-rtp,media=video,clock-rate=90000,encoding-name=RAW,";
constexpr const char* kRtpPackets = "application/x-rtp,media=video,clock-rate=90000,encoding-name=SMPTE291";

std::unique_ptr<Pipeline> played(const std::string& description, const Datagrams& input = {}) {
  auto pipeline = std::make_unique<Pipeline>(description + " ! fakesink name=out");
  for (const ByteVector& bytes : input) pipeline->push(bytes);
  EXPECT_TRUE(pipeline->run()) << description << ": " << pipeline->error;
  return pipeline;
}

std::string appsrc_of(const std::string& caps) {
  return "appsrc name=in format=time caps=\"" + caps + "\" ! ";
}

Datagrams buffers_of(const Pipeline& pipeline) {
  Datagrams all;
  for (std::size_t i = 0; i < pipeline.buffers.size(); ++i) all.push_back(pipeline.bytes(i));
  return all;
}

/// Plays `datagrams`, with the sender's caps, through `elements`.
std::unique_ptr<Pipeline> received(const Pipeline& sender, const std::string& elements,
                                   const Datagrams& datagrams) {
  auto pipeline =
      std::make_unique<Pipeline>("appsrc name=in format=time ! " + elements + " ! fakesink name=out");
  const gst::Object<GstPad> pad = pad_of(sender, "out");
  g_object_set(pipeline->element("in"), "caps", gst::Caps(gst_pad_get_current_caps(pad.get())).get(),
               nullptr);
  for (const ByteVector& bytes : datagrams) pipeline->push(bytes);
  EXPECT_TRUE(pipeline->run()) << pipeline->error;
  return pipeline;
}

TEST(St2110Pictures, EachPixelFormatTravelsAsThePixelGroupsOfTheStandard) {
  struct Case {
    const char* format;
    const char* sampling;
    int depth;
    std::vector<int> components;  ///< GStreamer's, in the order of the wire, for two pixels.
  };
  const std::vector<int> subsampled{1, 0, 2, 0};
  const std::vector<int> full{1, 0, 2, 1, 0, 2};
  const std::vector<int> rgb{0, 1, 2, 0, 1, 2};
  for (const auto& [format, sampling, depth, components] :
       std::initializer_list<Case>{{"UYVY", "YCbCr-4:2:2", 8, subsampled},
                                   {"YUY2", "YCbCr-4:2:2", 8, subsampled},
                                   {"Y42B", "YCbCr-4:2:2", 8, subsampled},
                                   {"UYVP", "YCbCr-4:2:2", 10, subsampled},
                                   {"v210", "YCbCr-4:2:2", 10, subsampled},
                                   {"Y210", "YCbCr-4:2:2", 10, subsampled},
                                   {"I422_10LE", "YCbCr-4:2:2", 10, subsampled},
                                   {"A422_10LE", "YCbCr-4:2:2", 10, subsampled},
                                   {"I422_12LE", "YCbCr-4:2:2", 12, subsampled},
                                   {"Y444", "YCbCr-4:4:4", 8, full},
                                   {"AYUV", "YCbCr-4:4:4", 8, full},
                                   {"Y444_10LE", "YCbCr-4:4:4", 10, full},
                                   {"Y444_12LE", "YCbCr-4:4:4", 12, full},
                                   {"RGB", "RGB", 8, rgb},
                                   {"BGRA", "RGB", 8, rgb},
                                   {"r210", "RGB", 10, rgb},
                                   {"GBR_10LE", "RGB", 10, rgb},
                                   {"GBR_12LE", "RGB", 12, rgb}}) {
    SCOPED_TRACE(format);
    // GStreamer's own packing makes a row of every kind of code, the reserved ones too.
    constexpr int kWidth = 96;
    init_gstreamer();
    GstVideoInfo info;
    gst_video_info_set_format(&info, gst_video_format_from_string(format), kWidth, 1);
    const auto code = [&, depth = depth](int pixel, int component) {
      return (pixel * (1237 + 400 * component) - 1) & ((1 << depth) - 1);
    };
    ByteVector narrow;
    WordVector wide;
    for (int i = 0; i < 4 * kWidth; ++i) {
      wide.push_back(i % 4 == 0 ? 0xFFFF : code(i / 4, i % 4 - 1) << (16 - depth));
      narrow.push_back(wide.back() >> 8);
    }
    ByteVector picture(info.size);
    std::array<gpointer, GST_VIDEO_MAX_PLANES> planes{};
    for (guint i = 0; i < info.finfo->n_planes; ++i) planes[i] = &picture[info.offset[i]];
    info.finfo->pack_func(info.finfo, GST_VIDEO_PACK_FLAG_NONE,
                          depth == 8 ? narrow.data() : static_cast<gpointer>(wide.data()), 0, planes.data(),
                          info.stride, GST_VIDEO_CHROMA_SITE_COSITED, 0, kWidth);

    const auto sender =
        played(appsrc_of(fmt::format("video/x-raw,format={},width=96,height=1,framerate=25/1", format)) +
                   "rtp2110videopay",
               {picture});
    EXPECT_THAT(sender->caps_field("sampling"), HasSubstr(sampling));
    EXPECT_EQ(sender->caps_field("depth"), std::to_string(depth));
    EXPECT_EQ(sender->warnings.size(), GST_VIDEO_INFO_HAS_ALPHA(&info) ? 1U : 0U);
    const ByteVector datagram = sender->bytes(0);
    const std::size_t each = components.size();
    ASSERT_EQ(datagram.size(), 20 + kWidth / 2 * each * depth / 8);
    for (std::size_t i = 0; i < kWidth / 2 * each; ++i) {
      const int pixel = static_cast<int>(i / each * 2 + (i % each >= 3 ? 1 : 0));
      ASSERT_EQ(bits_at(ConstBytes(datagram).subspan(20), i * depth, depth),
                code(pixel, components[i % each]))
          << i;
    }
    const auto receiver =
        received(*sender, fmt::format("rtp2110videodepay ! video/x-raw,format={} ! rtp2110videopay", format),
                 {datagram});
    const ByteVector again = receiver->bytes(0);
    EXPECT_TRUE(std::equal(again.begin() + 14, again.end(), datagram.begin() + 14, datagram.end()));
  }
}

TEST(St2110Pictures, FieldsAndSegmentsHaveTheirOwnRowsTimestampsAndMarkers) {
  for (const auto& [scan, properties, ticks] :
       {std::tuple{"interleaved,field-order=top-field-first", "", 1501U},
        {"progressive", "segmented=true", 0U}}) {
    const Datagrams pictures{noise(600 * 2 * 5, 1), noise(600 * 2 * 5, 2)};
    const auto sender = played(
        appsrc_of(fmt::format(
            "video/x-raw,format=UYVY,width=600,height=5,framerate=30000/1001,interlace-mode={}", scan)) +
            fmt::format("rtp2110videopay timestamp-offset=0 seqnum-offset=65533 {}", properties),
        pictures);
    const Datagrams datagrams = buffers_of(*sender);
    ASSERT_EQ(datagrams.size(), 10U);
    for (unsigned i = 0; i < 10; ++i) {
      const unsigned field = i % 5 / 3;
      const unsigned row = i % 5 % 3;
      const RtpPacket packet = parse_rtp(datagrams[i]).value();
      EXPECT_EQ(packet.timestamp, i / 5 * 3003 + field * ticks);
      EXPECT_EQ(packet.marker, i % 5 == 2 || i % 5 == 4);
      EXPECT_EQ(read_be16(packet.payload.data()) << 16 | packet.sequence, 65533 + i);
      EXPECT_THAT(packet.payload.subspan(2, 6), ElementsAre(0x04, 0xB0, field << 7, row, 0, 0));
      EXPECT_EQ(packet.payload[8 + 77], pictures[i / 5][(2 * row + field) * 1200 + 77]);
    }
    const auto receiver = received(*sender, "rtp2110videodepay", datagrams);
    EXPECT_TRUE(buffers_of(*receiver) == pictures);
    EXPECT_EQ(receiver->caps_field("interlace-mode"), ticks != 0 ? "interleaved" : "progressive");
    EXPECT_EQ(GST_BUFFER_PTS(receiver->buffers.at(1).get()), 33'366'666U);
  }
}

TEST(St2110Pictures, SdHdAndUhdComeBackInBothPackingModes) {
  for (const char* const size : {"width=720,height=576", "width=1280,height=720", "width=3840,height=2160"}) {
    const std::string source =
        fmt::format("videotestsrc num-buffers=1 ! video/x-raw,format=UYVY,framerate=25/1,{}", size);
    const ByteVector picture = output_of(source);
    for (const char* const mode : {"general", "block"})
      EXPECT_TRUE(output_of(source + " ! rtp2110videopay packing-mode=" + mode + " ! rtp2110videodepay") ==
                  picture)
          << size << mode;
  }
}

TEST(St2110Pictures, TheRowsOf525LinesKeepTheirLines) {
  const Format format = format_named("525i5994");
  const ByteVector frame = ramp_frames(format, 1);
  const auto pipeline = played(
      "appsrc name=in ! sdiparse ! bt656dec ! rtp2110videopay ! rtp2110videodepay ! bt656enc", {frame});
  const WordVector sent = words_of(frame);
  const WordVector got = words_of(pipeline->bytes(0));
  std::vector<int> changed;
  for (int line = 1; line <= 525; ++line) {
    if (!std::equal(&sent[line * 1716 - 1440], sent.data() + line * 1716, &got[line * 1716 - 1440]))
      changed.push_back(line);
  }
  EXPECT_THAT(changed, ElementsAre(263));

  const auto moved = played(
      "appsrc name=in ! sdiparse ! bt656dec ! video/x-raw,field-order=bottom-field-first ! rtp2110videopay",
      {frame});
  EXPECT_THAT(moved->notes, Contains(HasSubstr("line 263")));
}

TEST(St2110Pictures, ColoursAreNamedOrRefused) {
  const auto source = [](const char* colorimetry) {
    return fmt::format(
        "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width=96,height=8,colorimetry={} ! "
        "rtp2110videopay",
        colorimetry);
  };
  for (const auto& [colorimetry, name, transfer] : {std::tuple{"bt2100-hlg", "BT2100", "HLG"},
                                                    {"bt2100-pq", "BT2100", "PQ"},
                                                    {"bt2020-10", "BT2020", "SDR"},
                                                    {"bt709", "BT709", "SDR"},
                                                    {"bt601", "BT601", "SDR"},
                                                    {"1:3:5:1", "BT709", "SDR"}}) {
    const auto sender = played(source(colorimetry));
    EXPECT_EQ(sender->caps_field("colorimetry"), name);
    EXPECT_EQ(sender->caps_field("tcs"), transfer);
    EXPECT_EQ(sender->caps_field("range"), colorimetry[0] == '1' ? "FULL" : "");
    EXPECT_THAT(received(*sender, "rtp2110videodepay", buffers_of(*sender))->caps_field("colorimetry"),
                HasSubstr(colorimetry));
  }
  EXPECT_THAT(error_of(source("smpte240m") + " ! fakesink"),
              HasSubstr("no name for the colorimetry smpte240m"));
}

TEST(St2110Pictures, ALossIsConcealedFromTheFrameBeforeCountedAndFlagged) {
  constexpr std::size_t kRow = 1200;
  Datagrams pictures;
  for (unsigned i = 0; i < 5; ++i) pictures.push_back(noise(8 * kRow, i));
  const auto sender = played(
      appsrc_of("video/x-raw,format=UYVY,width=600,height=8,framerate=25/1") + "rtp2110videopay", pictures);
  Datagrams datagrams = buffers_of(*sender);
  std::swap(datagrams[6], datagrams[9]);
  datagrams.erase(datagrams.begin() + 24, datagrams.begin() + 32);
  datagrams.erase(datagrams.begin() + 15);
  const auto receiver = received(*sender, "rtp2110videodepay name=depay", datagrams);
  std::copy_n(&pictures[0][7 * kRow], kRow, &pictures[1][7 * kRow]);
  pictures.erase(pictures.begin() + 3);
  EXPECT_TRUE(buffers_of(*receiver) == pictures);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(is_corrupted(*receiver, i), i == 1);
  EXPECT_EQ(GST_BUFFER_PTS(receiver->buffers.at(3).get()), 160 * GST_MSECOND);
  EXPECT_EQ(receiver->stat("depay", "lost-datagrams"), 9U);
  EXPECT_EQ(receiver->stat("depay", "concealed-rows"), 1U);
}

TEST(St2110Pictures, AParameterThatIsMissingOrUnsupportedIsNamed) {
  const std::string good = "sampling=RGB,depth=8,width=8,height=8,exactframerate=25,colorimetry=BT709";
  for (const auto& [from, to, name] : {std::tuple{"width", "wide", "parameter width"},
                                       {"exactframerate", "rate", "parameter exactframerate"},
                                       {"RGB", "XYZ", "sampling=XYZ"},
                                       {"depth=8", "depth=16f", "depth=16f"},
                                       {"BT709", "BT709,tcs=DENSITY", "TCS=DENSITY"},
                                       {"height=8", "height=32767", "height=32767"},
                                       {"BT709", "BT709,par=1", "PAR=1"}}) {
    std::string fields = good;
    fields.replace(fields.find(from), std::string_view(from).size(), to);
    EXPECT_THAT(error_of(appsrc_of(kRawVideo + fields) + "rtp2110videodepay ! fakesink", ByteVector(20)),
                HasSubstr(name));
  }
}

TEST(St2110Pictures, TheScheduleIsThatOfAWideSender) {
  for (const st2110::VideoFormat& format :
       {st2110::VideoFormat{.width = 1920, .height = 1080, .rate = {60000, 1001}},
        {.width = 1920, .height = 1080, .rate = {25}, .scan = Scan::interlaced},
        {.width = 720, .height = 486, .rate = {30000, 1001}, .scan = Scan::interlaced}}) {
    Pipeline sender(
        fmt::format("videotestsrc num-buffers=2 pattern=black ! "
                    "video/x-raw,format=UYVP,width={},height={},framerate={}/{},interlace-mode={} ! "
                    "rtp2110videopay ! fakesink name=lists",
                    format.width, format.height, format.rate.num, format.rate.den,
                    format.fields() == 2 ? "interleaved" : "progressive"));
    // A list leaves at the time of its first datagram.
    std::vector<std::int64_t> times;
    const GstPadProbeCallback note = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
      GstBufferList* const list = GST_PAD_PROBE_INFO_BUFFER_LIST(info);
      auto& seen = *static_cast<std::vector<std::int64_t>*>(data);
      seen.insert(seen.end(), gst_buffer_list_length(list), GST_BUFFER_PTS(gst_buffer_list_get(list, 0)));
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(pad_of(sender, "lists").get(), GST_PAD_PROBE_TYPE_BUFFER_LIST, note, &times, nullptr);
    ASSERT_TRUE(sender.run()) << sender.error;
    const std::size_t each = times.size() / 2;
    EXPECT_EQ(each, (format.row_bytes() * format.rows_in(0) + 1199) / 1200 * format.fields());
    const st2110::BucketLevels peaks = peaks_of(st2110::SenderType::wide, format, each, times);
    EXPECT_TRUE(peaks.is_within(limits_of(st2110::SenderType::wide, format, each)))
        << format.height << ": " << peaks.burst << " " << peaks.buffer << " " << peaks.late;
  }
}

TEST(St2110Sound, ChannelsKeepTheirOrderAndALossIsSilenceOfItsLength) {
  struct Case {
    int channels;
    const char* format;
    const char* mask;
    const char* order;
    std::size_t samples;
  };
  for (const auto& [channels, format, mask, order, samples] : {Case{2, "S16BE", "0x3", "ST", 48},
                                                               {6, "S24BE", "0x3f", "51", 48},
                                                               {8, "S24BE", "0", "U08", 48},
                                                               {16, "S24BE", "0", "U16", 6},
                                                               {64, "S24BE", "0", "U64", 6}}) {
    SCOPED_TRACE(order);
    const std::size_t size = samples * channels * (format[1] == '1' ? 2 : 3);
    ByteVector sound = noise(40 * size, 1);
    const auto sender =
        played(appsrc_of(fmt::format(
                   "audio/x-raw,layout=interleaved,rate=48000,format={},channels={},channel-mask=(bitmask){}",
                   format, channels, mask)) +
                   "rtp2110audiopay timestamp-offset=0",
               {sound});
    EXPECT_THAT(sender->caps_field("channel-order"), HasSubstr(order));
    EXPECT_EQ(sender->caps_field("a-ptime"), samples == 48 ? "1" : "0.125");
    Datagrams datagrams = buffers_of(*sender);
    ASSERT_EQ(datagrams.size(), 40U);
    for (std::size_t i = 0; i < 40; ++i) {
      const RtpPacket packet = parse_rtp(datagrams[i]).value();
      EXPECT_TRUE(std::ranges::equal(packet.payload, std::span(sound).subspan(i * size, size)) &&
                  !packet.marker);
      EXPECT_EQ(packet.timestamp, i * samples);
    }
    datagrams.erase(datagrams.begin() + 20, datagrams.begin() + 23);
    std::fill_n(&sound[20 * size], 3 * size, 0);
    const auto receiver = received(
        *sender, fmt::format("rtp2110audiodepay name=depay ! audio/x-raw,format={}", format), datagrams);
    EXPECT_TRUE(receiver->all_bytes() == sound);
    EXPECT_EQ(receiver->stat("depay", "concealed-samples"), 3 * samples);
  }
}

TEST(St2110Sound, SevenOneHasItsSidePairBeforeItsRearPair) {
  const ByteVector sound = bytes_of(WordVector{1, 2, 3, 4, 5, 6, 7, 8});
  const auto sender = played(
      appsrc_of(
          "audio/x-raw,layout=interleaved,rate=48000,format=S16LE,channels=8,channel-mask=(bitmask)0xc3f") +
          "rtp2110audiopay",
      {sound});
  const ByteVector datagram = sender->bytes(0);
  EXPECT_THAT(std::span(datagram).subspan(12, 16),
              ElementsAre(0, 1, 0, 2, 0, 3, 0, 4, 0, 7, 0, 8, 0, 5, 0, 6));
  const ByteVector back = received(*sender, "rtp2110audiodepay", {datagram})->bytes(0);
  EXPECT_TRUE(std::ranges::equal(std::span(back).first(16), sound));
}

TEST(St2110Packets, EachFieldHasADatagramAndSpecialLinesAreKept) {
  const WordVector words{0x241, 0x205, 0x200, 0x246};
  const AncPackets packets{{false, 9, 0, words}, {true, 0x7FF, 0xFFE, words}, {false, 571, 1928, words}};
  Pipeline sender(appsrc_of("meta/x-st-2038,alignment=frame,framerate=25/1") +
                  "rtp2110ancpay second-field=564 timestamp-offset=0 ! fakesink name=out");
  sender.push(timed(kSt2038.write(packets), 0)).push(timed({}, 40 * GST_MSECOND));
  ASSERT_TRUE(sender.run()) << sender.error;
  const Datagrams datagrams = buffers_of(sender);
  std::vector<std::string> seen;
  for (const ByteVector& datagram : datagrams) {
    const RtpPacket packet = parse_rtp(datagram).value();
    seen.push_back(fmt::format("{} F{} {}{}", packet.timestamp, packet.payload[5] >> 6, packet.payload[4],
                               packet.marker ? " M" : ""));
  }
  EXPECT_THAT(seen, ElementsAre("0 F2 2 M", "1800 F3 1 M", "3600 F2 0 M", "5400 F3 0 M"));
  const auto receiver = received(sender, "rtp2110ancdepay", datagrams);
  EXPECT_THAT(buffers_of(*receiver), ElementsAre(kSt2038.write(packets)));
  EXPECT_EQ(std::ranges::count(receiver->events, GST_EVENT_GAP,
                               [](const gst::Event& event) { return event->type; }),
            1);
}

TEST(St2110Packets, AnMtuThatShrinksInMidStreamWaitsForNewCaps) {
  const AncPackets packets{{false, 9, 0, WordVector{0x241, 0x205, 0x200, 0x246}}};
  Pipeline sender(appsrc_of("meta/x-st-2038,alignment=frame,framerate=25/1") +
                  "rtp2110ancpay name=pay ! fakesink name=out");
  for (int frame = 0; frame < 2; ++frame) sender.push(kSt2038.write(packets));
  ASSERT_TRUE(sender.preroll());
  g_object_set(sender.element("pay"), "mtu", 28U, nullptr);
  ASSERT_TRUE(sender.run()) << sender.error;
  EXPECT_EQ(sender.buffers.size(), 2U);
}

std::string captured(const char* name) {
  return fmt::format("filesrc location=\"{}\" ! pcapparse ! ",
                     reference_path(std::string("captures/st2110/") + name));
}

TEST(St2110Captures, TwoLossyPathsMergeAndLeaveFiveHoles) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto pipeline = played(
      captured("ST2022-7-Audio_dropped_in_both.pcap") +
      "application/x-rtp,media=audio,clock-rate=48000,encoding-name=L24 ! rtp2110audiodepay name=depay");
  EXPECT_EQ(pipeline->stat("depay", "datagrams"), 189U + 185);
  EXPECT_EQ(pipeline->stat("depay", "lost-datagrams"), 5U);
  EXPECT_EQ(pipeline->stat("depay", "concealed-samples"), 5U * 6);
  EXPECT_EQ(pipeline->all_bytes().size(), (195U + 5) * 6 * 4);
}

TEST(St2110Captures, StereoComesOutAsThePayloadsHaveIt) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const std::string source = captured("l16_48000_2ch_1ms_first200.pcap") +
                             "application/x-rtp,media=audio,clock-rate=48000,encoding-name=L16,channels=2";
  ByteVector payloads;
  for (const ByteVector& datagram : buffers_of(*played(source)))
    payloads.insert(payloads.end(), datagram.begin() + 12, datagram.end());
  EXPECT_EQ(payloads.size(), 200U * 192);
  EXPECT_TRUE(output_of(source + " ! rtp2110audiodepay ! audio/x-raw,format=S16BE") == payloads);
}

TEST(St2110Captures, TimecodeCaptionsAndAfdComeByFrame) {
  SKIP_WITHOUT_REFERENCE_DATA();
  const auto pipeline =
      played(captured("anc_with_timecode+CC+AFD.pcap") + kRtpPackets + " ! rtp2110ancdepay name=depay");
  EXPECT_EQ(pipeline->stat("depay", "packets"), 149U);
  EXPECT_EQ(pipeline->stat("depay", "damaged-frames"), 0U);
  ASSERT_EQ(pipeline->buffers.size(), 25U);
  AncPackets packets;
  ASSERT_TRUE(add_st2038(pipeline->bytes(0), packets));
  std::vector<std::string> seen;
  for (const AncPacket& packet : packets)
    seen.push_back(fmt::format("{} {:X}", packet.line, packet.words[0] & 0xFF));
  EXPECT_THAT(seen, ElementsAre("9 60", "9 61", "9 41", "10 60", "571 60", "572 41"));
}

TEST(St2110Captures, TenFieldsCutShortAreFiveFlaggedFrames) {
  SKIP_WITHOUT_REFERENCE_DATA();
  Datagrams datagrams;
  const ByteVector bytes = read_file(reference_path("captures/st2110/eemebe_t_1080i59.pcap.xz"));
  // pcapparse drops what a snap length has cut.
  for (std::size_t at = 24; at < bytes.size(); at += 16 + 128)
    datagrams.emplace_back(&bytes[at + 16 + 42], bytes.data() + at + 16 + 128);
  const auto pipeline =
      played(appsrc_of(std::string(kRawVideo) + "sampling=YCbCr-4:2:2,depth=10,width=1920,height=1080,"
                                                "exactframerate=30000/1001,colorimetry=BT709,interlace=1") +
                 "rtp2110videodepay name=depay",
             datagrams);
  ASSERT_EQ(pipeline->buffers.size(), 5U);
  EXPECT_EQ(pipeline->stat("depay", "lost-datagrams"), 0U);
  EXPECT_EQ(pipeline->stat("depay", "damaged-frames"), 5U);
  EXPECT_EQ(GST_BUFFER_PTS(pipeline->buffers[4].get()), 133'466'666U);
  // The start of the second field's first row.
  EXPECT_EQ(std::memcmp(&pipeline->bytes(0)[4800], &datagrams[2160][20], 65), 0);
}

}  // namespace
}  // namespace sdi::test
