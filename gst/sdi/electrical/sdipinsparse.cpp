// sdipinsparse: a simulator's VCD or a logic analyser's CSV of the parallel bus, to whole frames of words.
//
//   gst-launch-1.0 filesrc location=bus.vcd ! sdipinsparse ! bt656dec ! videoconvert ! autovideosink

#include "gst/glue/measurements.h"
#include "gst/sdi/common/capture_element.h"
#include "sdi/electrical/signal_limits.h"
#include "sdi/pins/wiring.h"

namespace sdi::gst {
namespace {

class SdiPinsParse : public CaptureElement {
 public:
  static constexpr ElementInfo kInfo{
      "sdipinsparse", "GstSdiPinsParse", "SDI parallel bus reader", "Codec/Parser/Video",
      "Samples the parallel bus in a value change dump (VCD), a logic analyser's "
      "CSV or a sigrok session, checks its timing, and gives whole frames of words"};

  using CaptureElement::CaptureElement;

  static void class_init(Class* klass) {
    using pins::ClockEdge;
    ReceiverElement::class_init(
        klass, parse_caps("text/x-vcd; text/csv; text/plain; application/vnd.sigrok.session"));
    const Properties properties(klass, &SdiPinsParse::settings_);
    properties.add(&Settings::clock,
                   {"clock-pin", "Clock pin",
                    "The clock's name, or none if each row or time step is a clock; if unset, it is found"});
    properties.add(
        &Settings::data,
        {"data-pins", "Data pins",
         "Pins, buses and ranges such as D9..D0, between commas, most significant first and C before "
         "Y; if unset, those that hold timing references"});
    properties.add(
        &Settings::valid,
        {"valid-pin", "Valid pin",
         "A pin that is high on the clocks that count; if unset, one is taken if the signal needs it"});
    properties.add(&Settings::swap_pins, kSwapPinsProperty);
    properties.add(&Settings::repair, kRepairProperty);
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
    std::string valid;
    std::string swap_pins;
    std::string repair;
    pins::ClockEdge edge = pins::ClockEdge::automatic;
    double sample_rate = 0;
    std::string location;
  };

  std::string repair() const override { return settings_.get().repair; }

  void configure(ReceiverOptions& options) const override {
    options.rewiring = PinSwaps::parse(settings_.get().swap_pins).undoing_table();
  }

  void open(std::optional<CaptureReader>& reader, bool /*is_at_start*/) const override {
    const Settings settings = settings_.get();
    reader.emplace(
        pins::PinOptions{settings.clock, settings.data, settings.edge, settings.sample_rate, settings.valid},
        capture_format_named("CSV"));
  }

  void report(const CaptureFindings& findings) const override {
    const pins::PinFindings bus = findings.pins.value_or(pins::PinFindings{});
    publish(*this, electrical::measure_pins(bus.timing), {{"clock-pin", bus.clock}, {"data-pins", bus.data}},
            settings_.get().location);
  }

  Structure stats() const override {
    const pins::PinFindings findings = this->findings().pins.value_or(pins::PinFindings{});
    Structure all = ReceiverElement::stats();
    gst_structure_set(all.get(), "clocks", G_TYPE_UINT64, findings.clocks, "unknown-values", G_TYPE_UINT64,
                      findings.unknown_values, "unreadable-lines", G_TYPE_UINT64, findings.unreadable_lines,
                      nullptr);
    return all;
  }

  Guarded<Settings> settings_;
};

}  // namespace

bool register_sdipinsparse(GstPlugin* plugin) { return register_element<SdiPinsParse>(plugin); }

}  // namespace sdi::gst
