#include "tests/bench/measure.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstring>
#include <ctime>

#include "tests/support/pipeline.h"

namespace sdi::bench {
namespace {

constexpr int kRounds = 5;

/// M: one memcpy of a 1080i59.94 frame of 16-bit words, between two reused buffers.
double memcpy_seconds() {
  constexpr std::size_t kFrameBytes = std::size_t{2200} * 1125 * 4;
  constexpr int kCopies = 50;
  static const test::ByteVector from(kFrameBytes, 1);
  static test::ByteVector to(kFrameBytes, 2);
  std::memcpy(to.data(), from.data(), kFrameBytes);
  const double start = cpu_seconds();
  for (int i = 0; i < kCopies; ++i) {
    std::memcpy(to.data(), from.data(), kFrameBytes);
    benchmark::ClobberMemory();
  }
  return (cpu_seconds() - start) / kCopies;
}

struct Input {
  gst::Caps caps;
  std::vector<gst::Buffer> buffers;
};

Input make_input(const Path& path) {
  test::Pipeline source(path.source + " ! fakesink name=out");
  if (!source.run()) throw Error(source.error);
  const gst::Object<GstPad> pad(gst_element_get_static_pad(source.element("out"), "sink"));
  Input input{gst::Caps(gst_pad_get_current_caps(pad.get())), {}};
  for (int i = 0; i < path.buffers; ++i) {
    const test::ByteVector bytes = source.bytes(i % source.buffers.size());
    GstAllocationParams aligned{.align = 63};
    input.buffers.emplace_back(gst_buffer_new_allocate(nullptr, bytes.size(), &aligned));
    gst_buffer_fill(input.buffers.back().get(), 0, bytes.data(), bytes.size());
  }
  return input;
}

double run_seconds(const Path& path, const Input& input, int frames) {
  test::Pipeline pipeline("appsrc name=in format=time ! " + path.elements +
                          " ! fakesink enable-last-sample=false");
  g_object_set(pipeline.element("in"), "caps", input.caps.get(), nullptr);
  const auto duration = static_cast<GstClockTime>(path.frame_seconds * GST_SECOND);
  for (int i = 0; i < frames; ++i) {
    gst::Buffer buffer(gst_buffer_copy(input.buffers[i % input.buffers.size()].get()));
    GST_BUFFER_PTS(buffer.get()) = i * duration;
    GST_BUFFER_DURATION(buffer.get()) = duration;
    pipeline.push(std::move(buffer));
  }
  const double start = cpu_seconds();
  if (!pipeline.run()) throw Error(pipeline.error);
  return cpu_seconds() - start;
}

}  // namespace

double cpu_seconds() {
  timespec now{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void add_row(const std::string& name, double frame_seconds, double size,
             const std::function<double()>& seconds_each) {
  const auto measure = [=](benchmark::State& state) {
    for ([[maybe_unused]] const auto iteration : state) {
      const double before = memcpy_seconds();
      const double seconds = seconds_each();
      state.SetIterationTime(seconds);
      state.counters["memcpys"] = seconds / size / std::min(before, memcpy_seconds());
      state.counters["real_time"] = frame_seconds / seconds;
    }
  };
  benchmark::RegisterBenchmark(name.c_str(), measure)->Iterations(1)->UseManualTime();
}

void add_path(const Path& path) {
  add_row(path.name, path.frame_seconds, path.size, [path] {
    // A long run less a short one leaves out start-up. The least of several leaves out other processes.
    const Input input = make_input(path);
    const int few = std::max(path.frames / 10, 2);
    double short_run = 1e9;
    double long_run = 1e9;
    for (int round = 0; round < kRounds; ++round) {
      short_run = std::min(short_run, run_seconds(path, input, few));
      long_run = std::min(long_run, run_seconds(path, input, few + path.frames));
    }
    return (long_run - short_run) / path.frames;
  });
}

}  // namespace sdi::bench
