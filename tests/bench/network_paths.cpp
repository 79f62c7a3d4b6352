// RTP over 127.0.0.1, beside GStreamer's own elements.

#include <fmt/core.h>

#include <utility>

#include "sdi/net/udp_receiver.h"
#include "sdi/net/udp_sender.h"
#include "tests/bench/measure.h"
#include "tests/support/datagrams.h"
#include "tests/support/loopback.h"

namespace sdi::bench {
namespace {

/// This thread sends, as much at a time as the socket holds. The others are what is measured.
double receiving_seconds(const std::string& source) {
  const Format format = test::format_named("1080i5994");
  const test::ByteVector frame = test::ramp_frames(format, 1);
  test::Listener receiver(
      source +
      " name=socket address=127.0.0.1 port=0 buffer-size=4194304 ! application/x-rtp,media=video,"
      "clock-rate=27000000,encoding-name=SMPTE2022-6 ! rtphbrmtdepay name=depay timeout=0 ! fakesink "
      "async=false enable-last-sample=false");
  const std::size_t most = UdpReceiver({"127.0.0.1"}, {.buffer_bytes = 1 << 20}).buffer_bytes() / 2048;
  UdpSender sender(Endpoint::resolve("127.0.0.1", receiver.port()), {});
  test::HbrmtSender hbrmt{.ticks_a_datagram = 200};
  std::uint64_t sent = 0;
  double least = 1e9;
  for (int round = 0; round < 8; ++round) {
    constexpr int kFrames = 5;
    const double start = cpu_seconds() - cpu_seconds(CLOCK_THREAD_CPUTIME_ID);
    for (int i = 0; i < kFrames; ++i) {
      const test::Datagrams datagrams = hbrmt.send(format, frame);
      for (auto first = datagrams.begin(); first != datagrams.end();) {
        const auto end = first + std::min<std::ptrdiff_t>(most, datagrams.end() - first);
        sender.send(std::vector<ConstBytes>(first, end));
        sent += end - std::exchange(first, end);
        for (int waits = 0; receiver.stat("depay", "datagrams") < sent; ++waits, g_usleep(1000)) {
          if (waits > 10'000) throw Error("Datagrams were lost on 127.0.0.1.");
        }
      }
    }
    least = std::min(least, (cpu_seconds() - cpu_seconds(CLOCK_THREAD_CPUTIME_ID) - start) / kFrames);
  }
  return least;
}

bool add_network_paths() {
  // Nothing reads it, and the kernel cuts up what is sent to it, as it would for a card without offload.
  static const UdpReceiver drain({"127.0.0.1"}, {.offloads = false});
  const std::string to_drain =
      fmt::format(" host=127.0.0.1 port={} sync=false", drain.socket().local().port());
  const std::string words = hd_pictures("v210") + " ! bt1120sdi";
  for (const std::string sink : {"udpsink", "sdiudpsink"})
    add_path({.name = "network: rtphbrmtpay ! " + sink,
              .source = words,
              .elements = "rtphbrmtpay",
              .frames = 20,
              .sink = sink + to_drain});
  for (const std::string source : {"udpsrc", "sdiudpsrc", "sdiudpsrc offload=false"})
    add_row("network: " + source + " ! rtphbrmtdepay", kHdFrameSeconds, 1,
            [=] { return receiving_seconds(source); });

  // The pictures are progressive, since rtpvrawdepay takes no others.
  const auto add_pictures = [](const std::string& format, const std::string& elements,
                               const std::string& sink, const std::string& options) {
    add_path(
        {.name = fmt::format("network: {} ! {}{}", format, elements, sink.empty() ? "" : " ! " + sink),
         .source =
             "videotestsrc num-buffers=1 ! video/x-raw,width=1920,height=1080,framerate=30000/1001,format=" +
             format,
         .elements = elements,
         .frames = 20,
         .sink = sink.empty() ? Path{}.sink : sink + options});
  };
  add_pictures("UYVP", "rtpvrawpay mtu=1220 ! rtpvrawdepay", "", "");
  add_pictures("UYVP", "rtp2110videopay ! rtp2110videodepay", "", "");
  add_pictures("UYVP", "rtpvrawpay mtu=1220", "udpsink", to_drain);
  add_pictures("UYVP", "rtp2110videopay", "sdiudpsink", to_drain);
  add_pictures("v210", "rtp2110videopay", "sdiudpsink", to_drain);
  return true;
}

const bool kHasNetworkPaths = add_network_paths();

}  // namespace
}  // namespace sdi::bench
