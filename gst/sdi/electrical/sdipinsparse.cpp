// sdipinsparse: a simulator's VCD or a logic analyser's CSV of the parallel bus, to whole frames of words.
//
//   gst-launch-1.0 filesrc location=bus.vcd ! sdipinsparse ! bt656dec ! videoconvert ! autovideosink

#include <fmt/core.h>

#include "gst/glue/measurements.h"
#include "gst/sdi/common/receiver_element.h"
#include "sdi/electrical/signal_limits.h"
#include "sdi/pins/pin_reader.h"
#include "sdi/pins/wiring.h"

namespace sdi::gst {
namespace {

class SdiPinsParse : public ReceiverElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdipinsparse", "GstSdiPinsParse", "SDI parallel bus reader", "Codec/Parser/Video",
      "Samples the parallel bus in a value change dump (VCD) or a logic analyser's "
      "CSV, checks its timing, and gives whole frames of words"};

  using ReceiverElement::ReceiverElement;

  static void class_init(Class* klass) {
    using pins::ClockEdge;
    ReceiverElement::class_init(klass, parse_caps("text/x-vcd; text/csv; text/plain"));
    const Properties properties(klass, &SdiPinsParse::settings_);
    properties.add(&Settings::clock,
                   {"clock-pin", "Clock pin",
                    "The clock's name; if unset, it is found by its name or as the busiest pin"});
    properties.add(
        &Settings::data,
        {"data-pins", "Data pins",
         "Pins, buses and ranges such as D9..D0, between commas, most significant first and C before "
         "Y; if unset, they are found by name"});
    properties.add(&Settings::swap_pins, kSwapPinsProperty);
    properties.add(&Settings::edge, {"clock-edge", "Clock edge", "Where the data is sampled"},
                   enum_type("GstSdiClockEdge",
                             {{ClockEdge::automatic, "auto", "Away from where the data changes"},
                              {ClockEdge::rising, "rising", "On the rising edge, as in BT.656"},
                              {ClockEdge::falling, "falling", "On the falling edge"},
                              {ClockEdge::both, "both", "Twice a cycle, as in the 1250-line system"}}));
    properties.add(&Settings::sample_rate,
                   {"sample-rate", "Sample rate",
                    "The logic analyser's, in Hz, for the timing checks; 0 takes it from the file"},
                   0, 1e13);
    properties.add(&Settings::location, {"location", "Report location",
                                         "A file for the timing checks as JSON", GST_PARAM_MUTABLE_PLAYING});
  }

 private:
  struct Settings {
    std::string clock;
    std::string data;
    std::string swap_pins;
    pins::ClockEdge edge = pins::ClockEdge::automatic;
    double sample_rate = 0;
    std::string location;
  };

  void configure(ReceiverOptions& options) const override {
    options.input = InputKind::words;
    options.packing = Packing::u16le;
    options.rewiring = PinSwaps::parse(settings_.get().swap_pins).undoing_table();
  }

  bool keeps_places() const override { return false; }

  void restart_translation() override {
    const Settings settings = settings_.get();
    reader_.emplace(pins::PinOptions{settings.clock, settings.data, settings.edge, settings.sample_rate});
    findings_.set({});
  }

  void translate(ConstBytes input, bool is_last, Receiver& receiver) override {
    receiver.push(reader_->push(input));
    if (is_last) receiver.push(reader_->finish());
    const pins::PinFindings findings = reader_->findings();
    findings_.set(findings);
    if (is_last) report(findings);
  }

  void report(const pins::PinFindings& findings) const {
    publish(*this, electrical::measure_pins(findings.timing),
            {{"clock-pin", findings.clock}, {"data-pins", findings.data}}, settings_.get().location);
    for (const std::string& failure : electrical::bus_failures(findings.timing)) warn(failure);
    if (findings.unknown_values > 0)
      warn(fmt::format("{} pin values were x or z, and read as 0.", findings.unknown_values));
    if (findings.unreadable_lines > 0)
      warn(fmt::format("{} lines could not be read, and were left out.", findings.unreadable_lines));
  }

  std::string no_signal_advice(ConstBytes /*opening*/) const override {
    const pins::PinFindings findings = findings_.get();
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

  Structure stats() const override {
    const pins::PinFindings findings = findings_.get();
    Structure all = ReceiverElement::stats();
    gst_structure_set(all.get(), "clocks", G_TYPE_UINT64, findings.clocks, "unknown-values", G_TYPE_UINT64,
                      findings.unknown_values, "unreadable-lines", G_TYPE_UINT64, findings.unreadable_lines,
                      nullptr);
    return all;
  }

  Guarded<Settings> settings_;
  Guarded<pins::PinFindings> findings_;
  std::optional<pins::PinReader> reader_;
};

}  // namespace

bool register_sdipinsparse(GstPlugin* plugin) { return register_element<SdiPinsParse>(plugin); }

}  // namespace sdi::gst
