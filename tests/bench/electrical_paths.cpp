// A "frame" here is a million samples, and real time is 100 million samples a second.

#include <fmt/core.h>

#include "tests/bench/measure.h"
#include "tests/support/pipeline.h"
#include "tests/support/waveforms.h"

namespace sdi::bench {
namespace {

constexpr double kSamplesARow = 1e6;
constexpr double kTargetSamplesASecond = 100e6;

/// The CPU time that `element` takes for a million samples of HD behind `loss` dB of cable.
double seconds_for_samples(const char* element, double samples_per_bit, double loss) {
  constexpr int kRepeats = 30;
  const double rate = samples_per_bit * 1.485e9;
  const test::Volts volts =
      test::volts_of(test::noise(static_cast<std::size_t>(2 * kSamplesARow / samples_per_bit / 8), 1),
                     {.bit_rate = 1.485e9, .sample_rate = rate}, {.loss = loss});
  test::Pipeline pipeline(fmt::format(
      "appsrc name=in caps=application/x-sdi-waveform,format=F32LE,sample-rate={:e} ! {} ! fakesink", rate,
      element));
  const gst::Buffer buffer =
      test::buffer_of({reinterpret_cast<const std::uint8_t*>(volts.data()), 4 * volts.size()});
  for (int i = 0; i < kRepeats; ++i) pipeline.push(gst::Buffer(gst_buffer_copy(buffer.get())));
  const double start = cpu_seconds();
  if (!pipeline.run()) throw Error(pipeline.error);
  return (cpu_seconds() - start) * kSamplesARow / (kRepeats * static_cast<double>(volts.size()));
}

bool add_electrical_paths() {
  const auto add = [](const char* name, const char* element, double samples_per_bit, double loss) {
    add_row(fmt::format("1M samples, {} a bit: {} (1x = 100 MS/s)", samples_per_bit, name),
            kSamplesARow / kTargetSamplesASecond, 4 * kSamplesARow / (2200 * 1125 * 4),
            [=] { return seconds_for_samples(element, samples_per_bit, loss); });
  };
  for (const double samples_per_bit : {3, 4, 8}) add("sdireceiver", "sdireceiver", samples_per_bit, 20);
  add("sdicable", "sdicable loss=20 loss-frequency=742.5e6", 8, 0);
  add("sdieye", "sdieye", 8, 0);
  return true;
}

const bool kHasElectricalPaths = add_electrical_paths();

}  // namespace
}  // namespace sdi::bench
