// The formats that hold words alone.

#include <fmt/core.h>

#include <utility>

#include "sdi/capture/formats.h"
#include "sdi/electrical/signal_limits.h"
#include "sdi/pins/pin_reader.h"
#include "sdi/text/number_reader.h"
#include "sdi/text/strings.h"

namespace sdi {
namespace {

class BinaryWords : public FormatReader {
 public:
  ConstBytes read(ConstBytes file) override { return file; }
  std::optional<ConstBytes> read_rest() override { return std::nullopt; }
  CaptureFindings findings() const override { return {}; }
  bool keeps_places() const override { return true; }
};

class NumberText : public FormatReader {
 public:
  ConstBytes read(ConstBytes file) override {
    bytes_.clear();
    reader_.read(file, bytes_);
    return bytes_;
  }

  std::optional<ConstBytes> read_rest() override {
    if (std::exchange(has_ended_, true)) return std::nullopt;
    bytes_.clear();
    reader_.finish(bytes_);
    return bytes_;
  }

  CaptureFindings findings() const override {
    CaptureFindings findings{
        .place = fmt::format("in {} text", reader_.radix_name()),
        .advice =
            fmt::format("It is text, and holds no timing references as {} numbers.", reader_.radix_name())};
    if (reader_.unreadable_words() > 0)
      findings.warnings.push_back(
          fmt::format("{} words of the text are no numbers, and were left out.", reader_.unreadable_words()));
    return findings;
  }

 private:
  NumberReader reader_;
  std::vector<std::uint8_t> bytes_;
  bool has_ended_ = false;
};

std::string advice_on_pins(const pins::PinFindings& findings) {
  // With too few samples the clock that is seen is an alias, which is at least two samples long.
  const pins::PinTiming& timing = findings.timing;
  constexpr double kSdClock = 27e6;
  if (timing.period > 0 && timing.resolution < timing.period && 2 * timing.resolution * kSdClock > 1) {
    return fmt::format(
        "The sample rate may be too low: {:.3g} MHz shows a clock of {:.3g} MHz on {}, and a bus needs "
        "more than twice its clock, which is 27 MHz in SD. If the bus is that slow, check clock-pin and "
        "data-pins.",
        1e-6 / timing.resolution, 1e-6 / timing.period, findings.clock);
  }
  return fmt::format(
      "With {} as the clock and {} as the data, its {} clocks hold no three lines with timing references. "
      "If those are the wrong pins or in the wrong order, set clock-pin and data-pins.",
      findings.clock, findings.data, findings.clocks);
}

class PinFile : public FormatReader {
 public:
  explicit PinFile(const pins::PinOptions& options) : reader_(options) {}

  ConstBytes read(ConstBytes file) override { return reader_.push(file); }

  std::optional<ConstBytes> read_rest() override {
    return std::exchange(has_ended_, true) ? std::nullopt : std::optional(reader_.finish());
  }

  CaptureFindings findings() const override {
    return findings_of_pins(reader_.findings(), reader_.is_vcd() ? "VCD" : "CSV");
  }

 private:
  pins::PinReader reader_;
  bool has_ended_ = false;
};

}  // namespace

CaptureFindings findings_of_pins(const pins::PinFindings& pins, std::string_view file) {
  const std::string clock =
      (pins.clock == "each row" ? "Each sample is a clock" : "The clock is " + shell_quoted(pins.clock)) +
      (pins.valid.empty() ? "" : " while " + shell_quoted(pins.valid) + " is high");
  CaptureFindings findings{.input = InputKind::words,
                           .packing = pins.bits == 8 ? Packing::u8 : Packing::u16le,
                           .place = fmt::format("from pins in {}", file),
                           .notes = {fmt::format("{}, and the data is {}.", clock, shell_quoted(pins.data))},
                           .warnings = electrical::bus_failures(pins.timing),
                           .advice = advice_on_pins(pins),
                           .pins = pins};
  if (pins.unknown_values > 0)
    findings.warnings.push_back(
        fmt::format("{} pin values were x or z, and read as 0.", pins.unknown_values));
  if (pins.unreadable_lines > 0) {
    findings.warnings.push_back(
        fmt::format("{} lines could not be read, and were left out.", pins.unreadable_lines));
  }
  if (!pins.rival.empty())
    findings.notes.push_back(
        fmt::format("{} holds timing references too: choose it with data-pins.", shell_quoted(pins.rival)));
  return findings;
}

std::unique_ptr<FormatReader> open_binary_words(const pins::PinOptions& /*options*/) {
  return std::make_unique<BinaryWords>();
}

std::unique_ptr<FormatReader> open_number_text(const pins::PinOptions& /*options*/) {
  return std::make_unique<NumberText>();
}

std::unique_ptr<FormatReader> open_pin_text(const pins::PinOptions& options) {
  return std::make_unique<PinFile>(options);
}

}  // namespace sdi
