// sdiudpsink and sdiudpsrc, and the sockets under them, on loopback addresses.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "sdi/net/udp_receiver.h"
#include "sdi/net/udp_sender.h"
#include "tests/elements/common.h"
#include "tests/support/loopback.h"
#include "tests/support/reference_data.h"

namespace sdi::test {
namespace {

using testing::HasSubstr;

/// Few enough for the receive buffer that any process gets, so that no test depends on its speed.
constexpr int kFewDatagrams = 80;

bool has_ipv6() try {
  const UdpReceiver receiver({"::1"}, {});
  return true;
} catch (const SocketError&) {
  return false;
}

/// Whether a socket may hold a whole frame of datagrams.
bool grants_large_buffers() {
  constexpr int kBytes = 4 * 1024 * 1024;
  return UdpReceiver({"127.0.0.1"}, {.buffer_bytes = kBytes}).buffer_bytes() >= kBytes;
}

/// Sends datagrams of mixed sizes, with offload at both ends and at only one.
void expect_sizes_and_order_kept(const char* address) {
  std::vector<ByteVector> sent;
  for (const int size : {900, 900, 900, 300, 900, 0, 0, 1, 1000, 1200, 1200, 9000, 65'000})
    sent.push_back(noise(size, sent.size()));
  while (sent.size() < kFewDatagrams) sent.push_back(noise(100, sent.size()));
  for (const auto& [cuts, joins] : {std::pair{true, true}, {true, false}, {false, true}}) {
    UdpReceiver receiver({address}, {.offloads = joins});
    UdpSender sender(receiver.socket().local(), {.offloads = cuts});
    EXPECT_EQ(sender.send(std::vector<ConstBytes>(sent.begin(), sent.end())), 0U) << sender.failure();
    std::vector<ByteVector> got;
    for (int tries = 0; tries < 1000 && got.size() < sent.size(); ++tries, g_usleep(1000)) {
      for (const auto& [bytes, time] : receiver.receive()) got.emplace_back(bytes.begin(), bytes.end());
    }
    EXPECT_TRUE(got == sent) << cuts << joins;
  }
}

TEST(Udp, DatagramsKeepTheirSizesAndOrderOverIpv4) { expect_sizes_and_order_kept("127.0.0.1"); }

TEST(Udp, DatagramsKeepTheirSizesAndOrderOverIpv6) {
  if (!has_ipv6()) GTEST_SKIP() << "There is no IPv6 loopback address.";
  expect_sizes_and_order_kept("::1");
}

TEST(Udp, ADatagramTooLongCostsOnlyItself) {
  UdpReceiver receiver({"127.0.0.1"}, {});
  UdpSender sender(receiver.socket().local(), {});
  const ByteVector small(10);
  const ByteVector huge(70'000);
  EXPECT_EQ(sender.send(std::array<ConstBytes, 3>{small, huge, small}), 1U);
  EXPECT_THAT(sender.failure(), HasSubstr("Cannot send to 127.0.0.1:"));
  EXPECT_EQ(receiver.receive().size(), 2U);
}

TEST(Sockets, EachWorksWithItsOwnKindAndWithTheStockElement) {
  if (!grants_large_buffers()) GTEST_SKIP() << "net.core.rmem_max is below 4 MiB.";
  const ByteVector frame = ramp_frames(format_named("625i50"), 1);
  for (const auto& [sink, source] :
       {std::pair{"sdiudpsink", "sdiudpsrc"},
        {"queue ! sdiudpsink burst=5", "udpsrc"},
        {"udpsink", "sdiudpsrc"},
        {"tee name=t ! queue ! sdiudpsink host=127.0.0.1 port=PORT ts-offset=0 t. ! queue ! udpsink",
         "sdiudpsrc"},
        {"rtpsession name=r r.send_rtp_src ! sdiudpsink", "sdiudpsrc"}}) {
    SCOPED_TRACE(fmt::format("{} to {}", sink, source));
    Listener receiver(
        fmt::format("{} name=socket address=127.0.0.1 port=0 buffer-size=4194304 caps={} ! rtphbrmtdepay "
                    "name=depay timeout=0 ! fakesink name=out",
                    source, kHbrmtCaps));
    std::string elements = fmt::format("{} host=127.0.0.1 port={}", sink, receiver.port());
    const std::size_t second_port = elements.find("PORT");
    if (second_port != std::string::npos) elements.replace(second_port, 4, std::to_string(receiver.port()));
    if (elements.starts_with("rtpsession")) elements.insert(0, "r.send_rtp_sink ");
    Pipeline sender("appsrc name=in ! sdiparse ! rtphbrmtpay ! " + elements);
    ASSERT_TRUE(sender.push(frame).run()) << sender.error;
    const std::uint64_t count = second_port != std::string::npos ? 2 * 982 : 982;
    ASSERT_TRUE(receiver.run_until("depay", "datagrams", count)) << receiver.error;
    EXPECT_EQ(receiver.stat("depay", "datagrams"), count);
    EXPECT_EQ(receiver.stat("depay", "truncated-datagrams"), 0U);
    EXPECT_TRUE(receiver.bytes(0) == frame);
  }
}

TEST(Sockets, BatchesChangeNothingOnTheWireAndArePaced) {
  if (!grants_large_buffers()) GTEST_SKIP() << "net.core.rmem_max is below 4 MiB.";
  const ByteVector frame = ramp_frames(format_named("625i50"), 1);
  const std::string payloader =
      "appsrc name=in ! sdiparse ! rtphbrmtpay ssrc=7 seqnum-offset=65000 timestamp-offset=5 ! ";
  Pipeline plain(payloader + "fakesink name=out");
  ASSERT_TRUE(plain.push(frame).run());

  Listener receiver("sdiudpsrc name=socket address=127.0.0.1 port=0 ! fakesink name=out");
  Pipeline sender(payloader + fmt::format("sdiudpsink name=sink host=127.0.0.1 port={}", receiver.port()));
  int buffers = 0;
  const GstPadProbeCallback count = [](GstPad*, GstPadProbeInfo*, gpointer sum) {
    ++*static_cast<int*>(sum);
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(pad_of(sender, "sink").get(), GST_PAD_PROBE_TYPE_BUFFER, count, &buffers, nullptr);
  ASSERT_TRUE(sender.push(frame).run()) << sender.error;
  EXPECT_EQ(buffers, 8);
  ASSERT_TRUE(receiver.run_until("out", "rendered", 982));
  ASSERT_EQ(receiver.buffers.size(), 982U);
  const GstClockTimeDiff base =
      GST_CLOCK_DIFF(gst_element_get_base_time(receiver.get()), gst_element_get_base_time(sender.get()));
  for (std::size_t i = 0; i < 982; ++i) {
    ByteVector got = receiver.bytes(i);
    const ByteVector wanted = plain.bytes(i);
    ASSERT_NEAR(GST_READ_UINT32_BE(&got[4]), GST_READ_UINT32_BE(&wanted[4]), 2);
    std::copy_n(&wanted[4], 4, &got[4]);
    ASSERT_TRUE(got == wanted) << i;
    // A busy machine can make a burst late, but never early.
    ASSERT_GE(GST_BUFFER_PTS(receiver.buffers[i].get()) + GST_MSECOND,
              base + GST_BUFFER_PTS(plain.buffers[i / 32 * 32].get()));
  }
}

TEST(Sockets, TwoPathsRepairEachOtherAndAreCountedApart) {
  if (!grants_large_buffers()) GTEST_SKIP() << "net.core.rmem_max is below 4 MiB.";
  const ByteVector frame = ramp_frames(format_named("625i50"), 1);
  Pipeline payloader("appsrc name=in ! sdiparse ! rtphbrmtpay ! fakesink name=out");
  ASSERT_TRUE(payloader.push(frame).run());
  Listener receiver(
      fmt::format("sdiudpsrc name=socket address=127.0.0.1 port=0 second-port=0 caps={} ! rtphbrmtdepay "
                  "name=depay latency=500 timeout=0 ! fakesink name=out",
                  kHbrmtCaps));
  UdpSender first(Endpoint::resolve("127.0.0.1", receiver.port()), {});
  UdpSender second(Endpoint::resolve("127.0.0.1", receiver.port("second-port")), {});
  for (std::size_t i = 0; i < 982; ++i) {
    const ByteVector datagram = payloader.bytes(i);
    if (i % 100 != 50) first.send(std::array<ConstBytes, 1>{datagram});
    if (i < 700 || i >= 703) second.send(std::array<ConstBytes, 1>{datagram});
  }
  ASSERT_TRUE(receiver.run_until("depay", "datagrams", 2 * 982 - 13));
  EXPECT_TRUE(receiver.all_bytes() == frame);
  EXPECT_EQ(receiver.stat("depay", "lost-on-first-path"), 10U);
  EXPECT_EQ(receiver.stat("depay", "lost-on-second-path"), 3U);
}

TEST(Sockets, WhatTheKernelDropsIsCountedAndExplained) {
  Listener receiver("sdiudpsrc name=socket address=127.0.0.1 port=0 buffer-size=8192 ! fakesink name=out",
                    GST_STATE_READY);
  const ByteVector datagram(1000);
  UdpSender(Endpoint::resolve("127.0.0.1", receiver.port()), {.offloads = false})
      .send(std::vector<ConstBytes>(kFewDatagrams, datagram));
  ASSERT_TRUE(receiver.run_until("socket", "kernel-drops", 1));
  EXPECT_EQ(receiver.stat("socket", "kernel-drops") + receiver.stat("socket", "datagrams"), kFewDatagrams);
  EXPECT_THAT(receiver.warnings, testing::ElementsAre(HasSubstr("Raise buffer-size")));
}

TEST(Sockets, BadSettingsAndSdpFilesAreNamed) {
  EXPECT_THAT(error_of("fakesrc num-buffers=1 ! sdiudpsink clients=127.0.0.1"),
              HasSubstr("is not host:port"));
  EXPECT_THAT(error_of("sdiudpsrc sdp-file=/no/such.sdp ! fakesink"), HasSubstr("Cannot read /no/such.sdp"));
  for (const auto& [text, words] :
       {std::pair<std::string, const char*>{"", "no m= line"},
        {"\xFF\xFEv", "not text in UTF-8"},
        {"v=0\nm=video 5004 RTP/AVP 98\nc=IN IP4 127.0.0.1\n", "no a=rtpmap"},
        {"v=0\nm=video 5004 RTP/AVP 98\na=rtpmap:98 raw/90000\n", "no c= line"},
        {"v=0\nc=IN IP4 127.0.0.1\nm=video 0 RTP/AVP 98\na=rtpmap:98 raw/90000\n", "no port"}}) {
    const TemporaryFile file(ByteVector(text.begin(), text.end()));
    EXPECT_THAT(error_of("sdiudpsrc sdp-file=" + file.path() + " ! fakesink"), HasSubstr(words));
  }
}

}  // namespace
}  // namespace sdi::test
