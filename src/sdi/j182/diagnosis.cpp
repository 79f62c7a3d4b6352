#include "sdi/j182/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sdi/j182/search.h"

namespace sdi::j182 {
namespace {

/// Says what is wrong with pulses that are the sync of no system.
Diagnosis diagnose_pulses(const PulseTrain& train, int rate) {
  const double line_rate = rate / train.period;
  const double microseconds = train.width / rate * 1e6;
  const std::string found =
      fmt::format("Channel 1 has pulses of {:.2f} µs at {:.3f} kHz", microseconds, line_rate / 1e3);
  const System* const system = system_by_rate(line_rate);
  if (system == nullptr) {
    return {Diagnosis::Kind::foreign_sync,
            fmt::format("{}, which is the line rate of no system from 480i and 576i to 1080p. Check the "
                        "source, and the sample rate of {} Hz.",
                        found, rate)};
  }
  const Interval picture = usual_unblanked(*system);
  if (std::abs(system->clocks(microseconds) / (system->samples - picture.end + picture.start) - 1) < 0.2) {
    return {Diagnosis::Kind::foreign_sync,
            fmt::format("No sync was found. {}, which is the blanking of {} with no sync in it.", found,
                        system->name)};
  }
  return {Diagnosis::Kind::foreign_sync,
          fmt::format("The sync has the wrong width. {}, as in {}, whose sync is {:.2f} µs wide.", found,
                      system->name, sync_width_of(*system) / system->clocks(1))};
}

}  // namespace

Diagnosis diagnose(const WaveWindow& capture, std::int64_t from, std::int64_t to) {
  using enum Diagnosis::Kind;
  const int rate = capture.format().rate;
  const std::optional<PulseTrain> luma = find_pulses(capture, 0, from, to);
  if (const System* const system = luma ? system_of(*luma, rate) : nullptr) {
    if (!is_fast_enough(rate, *system)) {
      return {
          unusable,
          fmt::format("The sample rate is too low: sync at {:.3f} kHz shows {}, which needs {:.3f} MHz or "
                      "more, and the capture has {:.3f} MHz.",
                      rate / luma->period / 1e3, system->name, system->clock() / 2e6, rate / 1e6)};
    }
    return {foreign_sync,
            fmt::format("Channel 1 has pulses at {:.3f} kHz, but they are not the steady {} sync of {}.",
                        rate / luma->period / 1e3, system->is_hd() ? "tri-level" : "bi-level", system->name)};
  }
  for (int channel = 1; channel < capture.format().channels; ++channel) {
    const std::optional<PulseTrain> train = find_pulses(capture, channel, from, to);
    if (const System* const system = train ? system_of(*train, rate) : nullptr) {
      return {unusable,
              fmt::format(
                  "The sync of {} is on channel {} ({}), and belongs on channel 1 (Y'). Swap the channels.",
                  system->name, channel + 1, channel == 1 ? "P'B" : "P'R")};
    }
  }
  if (luma) return diagnose_pulses(*luma, rate);
  const auto [low, high] = std::ranges::minmax(capture.samples(0, from, to - from));
  return {no_sync,
          fmt::format("No sync was found: channel 1 lies between {:.0f} and {:.0f} mV, and has no regular "
                      "negative pulses at a sample rate of {} Hz.",
                      low * 1e3, high * 1e3, rate)};
}

}  // namespace sdi::j182
