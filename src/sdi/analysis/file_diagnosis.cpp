#include "sdi/analysis/file_diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "sdi/analysis/bus_symptoms.h"
#include "sdi/analysis/near_miss.h"
#include "sdi/raster/listing.h"

namespace sdi {
namespace {

/// Those of `modes` that send so many words a second on one link. Empty if the clock tells nothing.
std::vector<Mode> modes_at(double words_a_second, std::vector<Mode> modes) {
  const auto error_of = [&](const Mode& mode) {
    return std::abs(
        2.0 * mode.raster.total_samples * mode.raster.total_lines * mode.rate.value() / words_a_second - 1);
  };
  // A crystal tells 59.94 from 60 Hz. A test bench's rounded period does not.
  for (const double tolerance : {300e-6, 0.05}) {
    if (std::ranges::none_of(modes, [&](const Mode& mode) { return error_of(mode) < tolerance; })) continue;
    std::erase_if(modes, [&](const Mode& mode) { return error_of(mode) >= tolerance; });
    return modes;
  }
  return {};
}

void use_clock(const pins::PinFindings& bus, FileDiagnosis& diagnosis) {
  if (bus.timing.period <= 0 || diagnosis.options.mode) return;
  StreamReport known{.signal = diagnosis.pins.signal, .short_capture = diagnosis.short_capture};
  const std::vector<Mode> modes = known.modes_that_fit();
  std::vector<Mode> left = modes_at(bus.lanes * (bus.timing.is_half_rate ? 2 : 1) / bus.timing.period, modes);
  if (left.empty() || left.size() == modes.size() || (known.signal && known.signal->format.links > 1)) return;
  diagnosis.clock = 1 / bus.timing.period;
  if (diagnosis.short_capture) diagnosis.short_capture->modes = left;
  if (known.signal) diagnosis.options.mode = left.front();
  diagnosis.modes_of_clock = std::move(left);
}

void blame_analyser(const pins::PinFindings& bus, PinDiagnosis& diagnosis) {
  const std::optional<double> clock = pins::clock_behind_alias(bus.timing);
  if (!clock || (diagnosis.is_sound && !diagnosis.loses_bits)) return;
  diagnosis = {
      .fault =
          WiringFault{
              .kind = "slow-sampling",
              .text = fmt::format("the sampling is too slow: a clock of {:.4g} MHz needs more than {:.4g} "
                                  "MS/s, or else must be the analyser's own clock",
                                  *clock / 1e6, 2 * *clock / 1e6),
              .evidence = fmt::format("At {:.4g} MS/s, it looks like the {:.3g} MHz that the file shows.",
                                      1e-6 / bus.timing.sample_interval, 1e-6 / bus.timing.period)},
      .loses_bits = true};
}

std::optional<std::string> advice_on_sample(ConstBytes sample, bool is_whole) {
  if (std::optional<std::string> flaw = explain_near_miss(sample)) return flaw;
  const std::optional<std::string_view> picture = recognise_bare_picture(sample);
  if (!picture) return std::nullopt;
  constexpr std::size_t kLongestActiveBytes = 8192;
  return fmt::format("It looks like a {} picture with no timing references{}", *picture,
                     is_whole && sample.size() <= kLongestActiveBytes
                         ? ", and may be too short to reach one: trigger on FF 00 00."
                         : ", as V4L2 and capture cards give. rawvideoparse reads such pictures.");
}

void describe_short_capture(const FileDiagnosis& diagnosis, ShortCapture capture, StreamReport& report) {
  const std::optional<Mode>& wanted = diagnosis.options.mode;
  if (!capture.is_orderly()) {
    report.wiring_faults.push_back({"raster", "EAV and SAV do not take turns at even steps"});
  } else if (wanted && std::ranges::count(capture.modes, *wanted) == 0) {
    report.wiring_faults.push_back({"raster", capture.miss_of(*wanted)});
  } else if (wanted) {
    capture.modes = {*wanted};
  }
  if (diagnosis.pins.repair) capture.reading = diagnosis.pins.repair->reading;
  report.short_capture = std::move(capture);
}

}  // namespace

FileDiagnosis FileDiagnosis::of(ConstBytes sample, bool is_whole, const CaptureFindings& findings,
                                const ReceiverOptions& chosen) {
  FileDiagnosis diagnosis{.options = chosen};
  ReceiverOptions& options = diagnosis.options;
  options.input = findings.input;
  options.packing = findings.packing;
  PinDiagnosis& pins = diagnosis.pins = diagnose_pins(sample, options);
  if (findings.pins) blame_analyser(*findings.pins, pins);

  options.rewiring = pins.swaps.undoing_table();
  std::optional<BusRepairer> repairer;
  if (pins.repair) {
    options.input = InputKind::words;
    options.packing = repairer.emplace(*pins.repair).repair().packing();
  }
  if (!pins.signal && is_whole && (repairer || !pins.fault))
    diagnosis.short_capture = ShortCapture::read(repairer ? repairer->push(sample, true) : sample, options);
  if (!pins.signal && !pins.fault) diagnosis.advice = advice_on_sample(sample, is_whole);
  if (findings.pins) use_clock(*findings.pins, diagnosis);
  return diagnosis;
}

void FileDiagnosis::describe(StreamReport& report) const {
  if (pins.loses_bits && report.signal) report.hide_faults();
  if (pins.fault) report.wiring_faults.insert(report.wiring_faults.begin(), *pins.fault);
  if (short_capture && !report.signal) describe_short_capture(*this, *short_capture, report);
  if (!report.signal) return;
  if (pins.repair) {
    report.signal->format.packing = pins.repair->reading.packing;
    report.signal->is_scrambled = pins.repair->reading.is_scrambled;
  }
  if (modes_of_clock.empty()) return;
  const std::string names = listing(modes_of_clock, " or ", title_of);
  report.signal->other_modes.assign(modes_of_clock.begin() + 1, modes_of_clock.end());
  report.add_assumption(fmt::format(
      "No payload ID gives the mode, and the file's clock of {:.5g} MHz makes it {}.", clock / 1e6, names));
}

}  // namespace sdi
