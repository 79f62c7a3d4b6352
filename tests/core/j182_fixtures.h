// What the tests of the J.182 analyser and decoder share.
#pragma once

#include <algorithm>
#include <string_view>

#include "sdi/j182/measure/analyzer.h"
#include "tests/support/component_waves.h"

namespace sdi::j182 {

using test::Wave;
using test::WaveSpec;

/// The T in which the HD tables give times.
inline constexpr double kT = test::kHdClock;

/// A vertical interval with some picture on both sides. Line n of the frame has the index 15 + n.
inline WaveSpec around_vertical(const std::string& system, int line_count = 100) {
  WaveSpec spec = WaveSpec::of(system);
  spec.first_line = spec.lines - 15;
  spec.line_count = line_count;
  return spec;
}

inline WaveSpec within_picture(const std::string& system) {
  WaveSpec spec = WaveSpec::of(system);
  spec.first_line = 100;
  spec.line_count = 70;
  return spec;
}

/// At a low sample rate, to save time.
inline WaveSpec whole_frames(const std::string& system, int frames) {
  WaveSpec spec = WaveSpec::of(system);
  spec.rate = spec.line > 60 ? 13'500'000 : spec.positive_sync > 0 ? 40'000'000 : 27'000'000;
  spec.line_count *= frames;
  return spec;
}

// ID-1 (CGMS-A): two reference bits, 14 bits and their CRC. With no bit set, the CRC is 011000.
inline constexpr std::string_view kId1Normal = "1000000000000000011000";
inline constexpr std::string_view kId1Wide = "1010000000000000000110";

/// Adds a data signal to a line: `elements` is a string of 0 and 1, and `each` the length of one.
inline void add_data(Wave& wave, const WaveSpec& spec, int index, double start, double each,
                     std::string_view elements) {
  for (std::size_t i = elements.find('1'); i < elements.size();) {
    const std::size_t end = std::min(elements.find('0', i), elements.size());
    spec.add(wave, index, 0, start + static_cast<double>(i) * each, start + static_cast<double>(end) * each,
             0.49);
    i = elements.find('1', end);
  }
}

/// What the analyser made of a waveform. If it found no signal, `failures` holds the reason.
struct Analysis {
  Analysis(const WaveSpec& spec, const Wave& wave, Levels levels = Levels::appendix_ii) {
    j182::Analyzer analyzer([&](const Report& fresh) { report = fresh; });
    analyzer.levels = levels;
    Tracker tracker({SampleType::f32, spec.rate}, analyzer);
    tracker.push(test::wave_bytes(wave));
    tracker.finish();
    diagnosis = tracker.status().diagnosis.text;
    analyzer.finish();
    if (report.measurements.empty()) failures.push_back(diagnosis);
    for (const Measurement& measurement : report.measurements) {
      if (measurement.verdict() == Verdict::fail) failures.push_back(measurement.name);
    }
  }
  explicit Analysis(const WaveSpec& spec) : Analysis(spec, spec.make()) {}

  Measurement operator[](const std::string& name) const {
    const auto found = std::ranges::find(report.measurements, name, &Measurement::name);
    if (found == report.measurements.end()) throw Error("There is no measurement " + name + ". " + diagnosis);
    return *found;
  }

  Report report;
  std::string diagnosis;
  std::vector<std::string> failures;
};

/// As WaveSpec and the library name them.
inline constexpr auto kSystemsBeyondJ182 =
    std::to_array<std::pair<const char*, const char*>>({{"576i", "576i50"},
                                                        {"576p", "576p50"},
                                                        {"720p50", "720p50"},
                                                        {"1080i50", "1080i50"},
                                                        {"1080p", "1080p60"},
                                                        {"1080p25", "1080p25"}});

}  // namespace sdi::j182
