#include "tests/bench/measure.h"

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <filesystem>

#include "tests/support/pipeline.h"

namespace sdi::bench {
namespace {

constexpr int kRounds = 5;

/// M: one memcpy of a 1080i59.94 frame of 16-bit words, between two reused buffers.
double memcpy_seconds() {
  constexpr std::size_t kFrameBytes = std::size_t{2200} * 1125 * 4;
  static const test::ByteVector from(kFrameBytes, 1);
  static test::ByteVector to(kFrameBytes, 2);
  return least_seconds_each([] {
    std::memcpy(to.data(), from.data(), kFrameBytes);
    benchmark::ClobberMemory();
  });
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

void queue_frames(const Path& path, const Input& input, int frames, test::Pipeline& pipeline) {
  g_object_set(pipeline.element("in"), "caps", input.caps.get(), nullptr);
  const auto duration = static_cast<GstClockTime>(path.frame_seconds * GST_SECOND);
  for (int i = 0; i < frames; ++i) {
    GstBuffer* const frame = input.buffers[i % input.buffers.size()].get();
    const Bytes bytes = gst::MappedBuffer(frame, GST_MAP_READ).bytes();  // System memory stays where it is.
    const std::size_t size = bytes.size();
    const std::size_t step = path.block_bytes != 0 ? path.block_bytes : size;
    for (std::size_t at = 0; at < size; at += step) {
      gst::Buffer buffer(step == size
                             ? gst_buffer_copy_region(frame, GST_BUFFER_COPY_MEMORY, 0, size)
                             : gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, bytes.data(), size, at,
                                                           std::min(step, size - at), nullptr, nullptr));
      if (at == 0) GST_BUFFER_PTS(buffer.get()) = i * duration;
      if (step == size) GST_BUFFER_DURATION(buffer.get()) = duration;
      pipeline.push(std::move(buffer));
    }
  }
}

double run_seconds(const Path& path, const std::vector<Input>& inputs, int frames) {
  std::deque<test::Pipeline> pipelines;
  for (const Input& input : inputs) {
    queue_frames(path, input, frames,
                 pipelines.emplace_back("appsrc name=in format=time ! " + path.elements + " ! " + path.sink));
  }
  const double start = cpu_seconds();
  for (test::Pipeline& pipeline : pipelines) pipeline.start(GST_STATE_PLAYING);
  for (test::Pipeline& pipeline : pipelines) {
    if (!pipeline.run()) throw Error(pipeline.error);
  }
  return (cpu_seconds() - start) / static_cast<double>(inputs.size());
}

}  // namespace

double cpu_seconds(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

std::string hd_pictures(const char* format) {
  return std::string(
             "videotestsrc num-buffers=1 ! video/x-raw,width=1920,height=1080,framerate=30000/1001,"
             "interlace-mode=interleaved,field-order=top-field-first,colorimetry=bt709,format=") +
         format;
}

double least_seconds_each(const std::function<void()>& work) {
  constexpr int kCalls = 40;
  double least = 1e9;
  for (int round = 0; round < kRounds; ++round) {
    const double start = cpu_seconds();
    for (int i = 0; i < kCalls; ++i) work();
    least = std::min(least, (cpu_seconds() - start) / kCalls);
  }
  return least;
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

void add_row_with_isa(const std::string& name, const std::string& original, Isa isa) {
  if (std::ranges::count(supported_isas(), isa) == 0) return;
  // Kernels are chosen once in a process, so another one measures.
  add_row(name, kHdFrameSeconds, 1, [=] {
    const std::string command =
        fmt::format("env SDI_MAX_ISA={} '{}' '--benchmark_filter=^{}/'", name_of(isa),
                    std::filesystem::read_symlink("/proc/self/exe").string(), original);
    char* output = nullptr;
    if (g_spawn_command_line_sync(command.c_str(), &output, nullptr, nullptr, nullptr) == FALSE)
      throw Error("Could not run " + command);
    const std::string table = std::unique_ptr<char, decltype(&g_free)>(output, g_free).get();
    return std::stod(table.substr(table.find(original) + original.size())) / 1e3;
  });
}

void add_path(const Path& path) {
  add_row(path.name, path.frame_seconds, path.size, [path] {
    // A long run less a short one leaves out start-up. The least of several leaves out other processes.
    std::vector<Input> input(path.pipelines);
    for (Input& own : input) own = make_input(path);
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
