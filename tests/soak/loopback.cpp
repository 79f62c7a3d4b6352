// loopback MODE SECONDS [st2110]: sends a signal with 16 channels over UDP on 127.0.0.1 in real time, by ST
// 2022-6 or by ST 2110, and prints the loss and the cost.

#include <fmt/core.h>
#include <sys/resource.h>

#include <cstdio>

#include "tests/support/loopback.h"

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

/// A sender's and a receiver's elements. In the first, {0} and {1} are the sources of pictures and sound, and
/// {2} and {3} the ports.
struct Link {
  std::string sender;
  std::string receiver;
};

constexpr const char* kSocket = "sdiudpsrc address=127.0.0.1 port=0";
constexpr const char* kEnd = "fakesink async=false enable-last-sample=false";

Link hbrmt_link(const Mode& mode) {
  return {fmt::format("{{0}} ! {} mode={} slice-lines=32 ! m.video {{1}} ! m.audio sdimux name=m ! "
                      "rtphbrmtpay ! sdiudpsink port={{2}}",
                      mode.family == Family::bt656 ? "bt656enc" : "bt1120sdi", mode.name),
          fmt::format("{0} name=socket "
                      "caps=application/x-rtp,media=video,clock-rate=27000000,encoding-name=SMPTE2022-6 ! "
                      "rtphbrmtdepay name=depay timeout=0 ! sdidemux name=d d.video ! sdidec name=pictures ! "
                      "{1} d.audio ! {1}",
                      kSocket, kEnd)};
}

Link st2110_link(const Mode& mode) {
  return {"{0} ! rtp2110videopay ! sdiudpsink port={2} {1} ! rtp2110audiopay ! sdiudpsink port={3}",
          fmt::format("{0} name=socket "
                      "caps=\"application/"
                      "x-rtp,media=video,clock-rate=90000,encoding-name=RAW,sampling=YCbCr-4:2:2,depth=10,"
                      "colorimetry=BT709,width={2},height={3},exactframerate={4}/{5},interlace={6:d}\" ! "
                      "rtp2110videodepay name=depay ! {1} "
                      "{0} name=sound-socket "
                      "caps=application/x-rtp,media=audio,clock-rate=48000,encoding-name=L24,channels=16 ! "
                      "rtp2110audiodepay name=sound ! {1}",
                      kSocket, kEnd, mode.raster.active_samples, mode.raster.active_lines(), mode.rate.num,
                      mode.rate.den, mode.scan == Scan::interlaced)};
}

bool run_loopback(const std::string& mode_name, int seconds, bool is_st2110) {
  const Mode mode = format_named(mode_name).mode;
  const auto frames = static_cast<std::uint64_t>(seconds * mode.rate.value());
  const Link link = is_st2110 ? st2110_link(mode) : hbrmt_link(mode);
  Listener receiver(link.receiver);
  int sound_port = 0;
  if (is_st2110) g_object_get(receiver.element("sound-socket"), "port", &sound_port, nullptr);

  const std::string pictures = fmt::format(
      "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width={},height={},interlace-mode={} ! "
      "imagefreeze num-buffers={} ! video/x-raw,framerate={}/{}",
      mode.raster.active_samples, mode.raster.active_lines(),
      mode.scan == Scan::interlaced ? "interleaved,field-order=top-field-first" : "progressive", frames,
      mode.rate.num, mode.rate.den);
  const std::string sound = fmt::format(
      "audiotestsrc wave=saw num-buffers={} samplesperbuffer=480 ! "
      "audio/x-raw,format=S32LE,rate=48000,channels=16,channel-mask=(bitmask)0",
      100 * seconds);
  const std::string sender =
      fmt::format("timeout {} gst-launch-1.0 -q ", 2 * seconds + 10) +
      fmt::format(fmt::runtime(link.sender), pictures, sound, receiver.port(), sound_port);
  const gint64 start = g_get_monotonic_time();
  if (!g_spawn_command_line_sync(sender.c_str(), nullptr, nullptr, nullptr, nullptr))
    throw Error("Cannot run gst-launch-1.0.");
  const double elapsed = 1e-6 * static_cast<double>(g_get_monotonic_time() - start);
  const char* const last = is_st2110 ? "depay" : "pictures";
  if (!receiver.run_until(last, "frames", frames)) throw Error(receiver.error);

  const std::uint64_t lost =
      receiver.stat("depay", "lost-datagrams") + (is_st2110 ? receiver.stat("sound", "lost-datagrams") : 0);
  const std::uint64_t damaged = receiver.stat(last, "damaged-frames");
  fmt::print(
      "{}: {} of {} frames in {:.1f} s, {} damaged; {} datagrams, {} lost; sender {:.0f}% and receiver "
      "{:.0f}% of a core; socket buffer {} MiB\n",
      mode_name, receiver.stat(last, "frames"), frames, elapsed, damaged, receiver.stat("depay", "datagrams"),
      lost, 100 * cpu_seconds_of(RUSAGE_CHILDREN) / elapsed, 100 * cpu_seconds_of(RUSAGE_SELF) / elapsed,
      receiver.stat("socket", "buffer-size") >> 20);
  // It has a second to start in.
  const bool is_in_time = elapsed < seconds + 1;
  if (!is_in_time) fmt::print("The sender did not keep up with real time.\n");
  return is_in_time && lost == 0 && damaged == 0 && receiver.stat(last, "frames") == frames;
}

}  // namespace
}  // namespace sdi::test

int main(int argc, char** argv) try {
  if (argc > 3 && std::string_view(argv[3]) != "st2110")
    throw sdi::Error("Usage: loopback MODE SECONDS [st2110]");
  return sdi::test::run_loopback(argc > 1 ? argv[1] : "625i50", argc > 2 ? std::stoi(argv[2]) : 60, argc > 3)
             ? 0
             : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
