// loopback MODE SECONDS: sends a live signal with sound over UDP on 127.0.0.1, and prints the loss and the
// cost.

#include <fmt/core.h>
#include <sys/resource.h>

#include <cstdio>

#include "tests/support/pipeline.h"

namespace sdi::test {
namespace {

double cpu_seconds_of(int who) {
  rusage usage{};
  getrusage(who, &usage);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
  };
  return seconds(usage.ru_utime) + seconds(usage.ru_stime);
}

bool run_loopback(const std::string& mode_name, int seconds) {
  const Mode mode = format_named(mode_name).mode;
  const auto frames = static_cast<std::uint64_t>(seconds * mode.rate.value());
  Pipeline receiver(fmt::format(
      "udpsrc name=socket address=127.0.0.1 port=0 buffer-size=67108864 retrieve-sender-address=false "
      "caps=application/x-rtp,media=video,clock-rate=27000000,encoding-name=SMPTE2022-6 ! rtphbrmtdepay "
      "name=depay timeout=0 ! sdidemux name=d "
      "d.video ! {} name=decoder ! fakesink async=false d.audio ! fakesink async=false",
      mode.family == Family::bt656 ? "bt656dec" : "bt1120dec"));
  receiver.start(GST_STATE_PLAYING);
  int port = 0;
  g_object_get(receiver.element("socket"), "port", &port, nullptr);

  const std::string sender = fmt::format(
      "gst-launch-1.0 -q sditestsrc mode={} num-buffers={} ! m.video audiotestsrc num-buffers={} "
      "samplesperbuffer=4800 ! audio/x-raw,channels=2 ! m.audio "
      "sdimux name=m ! rtphbrmtpay ! udpsink host=127.0.0.1 port={}",
      mode_name, frames, 10 * seconds, port);
  const gint64 start = g_get_monotonic_time();
  if (!g_spawn_command_line_sync(sender.c_str(), nullptr, nullptr, nullptr, nullptr))
    throw Error("Cannot run gst-launch-1.0.");
  const double elapsed = 1e-6 * static_cast<double>(g_get_monotonic_time() - start);
  g_usleep(G_USEC_PER_SEC);
  gst_element_send_event(receiver.get(), gst_event_new_eos());
  if (!receiver.run()) throw Error(receiver.error);

  const std::uint64_t lost = receiver.stat("depay", "lost-datagrams");
  const std::uint64_t damaged = receiver.stat("decoder", "damaged-frames");
  fmt::print(
      "{}: {} of {} frames in {:.1f} s, {} damaged; {} datagrams, {} lost; sender {:.0f}% and receiver "
      "{:.0f}% of a core\n",
      mode_name, receiver.stat("decoder", "frames"), frames, elapsed, damaged,
      receiver.stat("depay", "datagrams"), lost, 100 * cpu_seconds_of(RUSAGE_CHILDREN) / elapsed,
      100 * cpu_seconds_of(RUSAGE_SELF) / elapsed);
  return lost == 0 && damaged == 0 && receiver.stat("decoder", "frames") == frames;
}

}  // namespace
}  // namespace sdi::test

int main(int argc, char** argv) try {
  return sdi::test::run_loopback(argc > 1 ? argv[1] : "625i50", argc > 2 ? std::stoi(argv[2]) : 60) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
