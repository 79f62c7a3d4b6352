// A report's verdict, with what was assumed and what could not be checked.

#include <fmt/core.h>

#include <algorithm>

#include "sdi/analysis/stream_report.h"
#include "sdi/raster/listing.h"

namespace sdi {
namespace {

using Rows = std::initializer_list<std::pair<bool, std::string_view>>;

void add_those_that_hold(Rows rows, std::vector<std::string>& sentences) {
  for (const auto& [holds, sentence] : rows) {
    if (holds) sentences.emplace_back(sentence);
  }
}

bool is_known(const Signal& signal) { return !signal.format.mode.is_custom() || signal.standard; }

void add_doubts(const StreamReport& report, const Signal& signal, StreamVerdict& verdict) {
  const Format& format = signal.format;
  const auto edh_kinds = static_cast<std::size_t>(std::ranges::count_if(
      report.packets, [](const auto& tally) { return tally.first.group() == PacketKind::Group::edh; }));
  add_those_that_hold(
      {{signal.certainty.packing != Certainty::seen, "The words read as well in another packing."},
       {signal.certainty.raster != Certainty::seen && !is_known(signal),
        "The raster does not repeat within the input, so its height is a guess."}},
      verdict.assumptions);
  add_those_that_hold(
      {{report.are_faults_hidden, "Everything else, as that fault spoils every line."},
       {report.is_fragment(), "The lengths of fields and frames, as the input is less than a frame."},
       {!is_known(signal), "The raster, as no standard says what it should be."},
       {format.lanes == 1 && edh_kinds == 0 && !report.are_faults_hidden,
        "Bit errors in the picture, as the signal has no EDH."},
       {format.lanes > 1 && !format.has_line_numbers(),
        "Bit errors in the picture, as a parallel bus has no CRCs."},
       {format.has_line_numbers() && report.is_eight_bit(),
        "Bit errors in the picture, as eight bits lack part of each CRC."},
       {report.is_eight_bit() && report.packets.size() > edh_kinds,
        "The packets, as eight bits lack part of each word."},
       {format.link != Link::single, "The signal's other cables."}},
      verdict.unchecked);
}

/// Why the report cannot simply say "No faults". Nothing if it can.
std::optional<std::string> reservation(const StreamReport& report) {
  if (report.short_capture) return "The capture is too short to say more.";
  if (!report.signal && report.wave && report.wave->is_serial)
    return "The cable's bits hold no timing references, or too few.";
  if (report.wave && report.wave->has_picture && overall_verdict(report.wave->measurements) == Verdict::pass)
    return std::nullopt;
  if (!report.signal) return "No signal was checked.";
  if (!is_known(*report.signal)) return "Nothing is seen to be wrong, but the raster is no standard one.";
  if (!report.is_fragment()) return std::nullopt;
  return fmt::format("No faults in these {} lines, which are too few to judge the signal.", report.lines);
}

}  // namespace

StreamVerdict verdict_on(const StreamReport& report) {
  const std::optional<std::string> doubt = reservation(report);
  using enum StreamVerdict::Outcome;
  StreamVerdict verdict{report.failure_count() > 0 ? faulty : (doubt ? unproven : clean),
                        doubt.value_or("No faults."), report.assumptions};
  if (report.signal) add_doubts(report, *report.signal, verdict);
  const auto is_judged = [](const st2110::FlowSummary& flow) { return !flow.sender_type.empty(); };
  add_those_that_hold({{std::ranges::any_of(report.flows, is_judged),
                        "The capture's clock is PTP's, as the sender's type depends on that."}},
                      verdict.assumptions);
  add_those_that_hold({{!report.flows.empty(),
                        "What the ST 2110 flows carry, and their colours: only their headers are read."}},
                      verdict.unchecked);
  if (report.wave) {
    std::vector<std::string> names;
    for (const Measurement& measurement : report.wave->measurements) {
      if (measurement.verdict() == Verdict::not_measurable) names.push_back(measurement.name);
    }
    if (!names.empty())
      verdict.unchecked.push_back(listing(names, ", ") + ", which the waveform does not show.");
    for (const auto& [name, text] : report.wave->facts)
      add_those_that_hold({{name == "assumptions", text}}, verdict.assumptions);
  }
  if (report.short_capture)
    verdict.unchecked.emplace_back("All but the timing references, as the capture is too short to lock to.");
  return verdict;
}

}  // namespace sdi
