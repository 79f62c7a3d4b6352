#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "sdi/analysis/stream_report.h"
#include "sdi/raster/listing.h"

namespace sdi {
namespace {

/// One fault on neighbouring lines, in any number of frames.
struct FoldedFault : StreamFault {
  int last_line = 0;
  std::uint64_t last_frame = 0;
  std::uint64_t frames = 1;
  std::uint64_t count = 1;

  auto likeness() const { return std::tuple(fault.kind, fault.word, fault.link, lane, fault.amount); }
};

using Likeness = decltype(FoldedFault{}.likeness());

std::vector<FoldedFault> fold_lines(const std::vector<StreamFault>& faults) {
  std::vector<FoldedFault> runs;
  std::map<Likeness, std::size_t> open;
  for (const StreamFault& placed : faults) {
    const int line = placed.fault.line;
    const FoldedFault alone{placed, line, placed.frame};
    const auto [entry, is_new] = open.try_emplace(alone.likeness(), 0);
    FoldedFault* const run = is_new ? nullptr : &runs[entry->second];
    if (run != nullptr && run->frame == placed.frame && run->fault.line > 0 && line >= run->last_line &&
        line <= run->last_line + 1) {
      run->last_line = line;
      ++run->count;
    } else {
      entry->second = runs.size();
      runs.push_back(alone);
    }
  }
  return runs;
}

std::vector<FoldedFault> fold_frames(const std::vector<FoldedFault>& runs) {
  std::vector<FoldedFault> folded;
  std::map<std::tuple<Likeness, int, int, int>, std::size_t> seen;
  for (const FoldedFault& run : runs) {
    const auto [entry, is_new] =
        seen.try_emplace({run.likeness(), run.field, run.fault.line, run.last_line}, folded.size());
    if (is_new) {
      folded.push_back(run);
      continue;
    }
    FoldedFault& same = folded[entry->second];
    same.frames += same.last_frame != run.frame ? 1 : 0;
    same.last_frame = run.frame;
    same.count += run.count;
  }
  return folded;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string details_of(const FoldedFault& folded, const StreamReport& report) {
  std::string text;
  if (folded.lane >= 0 && (folded.link >= 0 || folded.fault.kind == FaultKind::crc)) {
    text += fmt::format(" in the {} stream", folded.lane == 0 ? 'C' : 'Y');
    if (report.signal && is_uhd(report.signal->format.mode))
      text += fmt::format(" (data stream {})", report.data_stream_of(folded));
  }
  if (const std::optional<WrongWord>& word = folded.word) {
    text += ": " + bus_values({&word->found, 1}, report.is_eight_bit());
    if (word->proper) text += " for " + bus_values({&*word->proper, 1}, report.is_eight_bit());
    if (folded.count > 1) text += " at first";
  }
  return folded.count > 1 ? fmt::format("{} ({} times)", text, folded.count) : text;
}

std::string folded_line(const FoldedFault& folded, const StreamReport& report) {
  const Fault& fault = folded.fault;
  std::string place = folded.frames == 1 ? fmt::format("frame {}", folded.frame)
                                         : fmt::format("frames {}-{}", folded.frame, folded.last_frame);
  if (folded.link >= 0) place += fmt::format(", link {}", letter_of_link(folded.link));
  if (folded.field > 0) place += fmt::format(", field {}", folded.field);
  if (folded.last_line > fault.line) {
    place += fmt::format(", lines {}-{}", fault.line, folded.last_line);
  } else if (fault.line > 0) {
    place += fmt::format(", line {}", fault.line);
  }
  if (fault.word >= 0) place += fmt::format(", word {}", fault.word);
  return fmt::format("{}: {}{}\n", place, describe({.kind = fault.kind, .amount = fault.amount}),
                     details_of(folded, report));
}

std::string fault_lines(const StreamReport& report) {
  constexpr int kLinesForEachKind = 20;
  std::string text;
  for (const WiringFault& fault : report.wiring_faults)
    text += fault.text + "\n" + (fault.evidence.empty() ? "" : "  " + fault.evidence + "\n");
  std::map<FaultKind, std::uint64_t> untold = report.counts;
  std::map<FaultKind, int> lines;
  for (const FoldedFault& folded : fold_frames(fold_lines(report.faults))) {
    if (++lines[folded.fault.kind] > kLinesForEachKind) continue;
    text += folded_line(folded, report);
    untold[folded.fault.kind] -= folded.count;
  }
  for (const auto& [kind, count] : untold) {
    if (count > 0) text += fmt::format("and {} more of the kind {}\n", count, info_of(kind).name);
  }
  return text;
}

std::string words_of_report(const StreamReport& report, Packing packing, bool is_scrambled) {
  if (!report.container.empty()) return report.container;
  if (is_scrambled) return "wire bits";
  return packing == Packing::u8 ? "8-bit words" : fmt::format("10-bit words ({})", name_of(packing));
}

std::string headline(const StreamReport& report, const Signal& signal) {
  const Format& format = signal.format;
  const Multiplex& multiplex = multiplex_of(format);
  std::string text = title_of(signal.standard.value_or(format.mode));
  if (signal.standard && signal.standard->raster.active_lines() != format.raster().active_lines())
    text += fmt::format(" with {} active lines", format.raster().active_lines());
  if (format.mapping != Mapping::ycbcr422_10) text += fmt::format(" {}", name_of(format.mapping));
  if (format.link != Link::single && is_uhd(format.mode)) {
    text +=
        fmt::format(", cable {} of {}", letter_of_link(static_cast<int>(format.link) - 1), multiplex.wiring);
  } else if (format.link != Link::single) {
    text += fmt::format(" link {}", letter_of_link(static_cast<int>(format.link) - 1));
  } else if (format.links > 1 || multiplex.words_per_sample == 4) {
    text += fmt::format(" on {}", multiplex.wiring);
  }
  if (format.division == Division::square) text += " in square division";
  if (format.lanes > 1 && format.interface == Interface::parallel) text += " on a parallel bus";
  if (signal.standard && format.lanes != Format::of(*signal.standard).lanes)
    text += format.lanes == 1 ? " on one lane" : " of two lanes";
  return fmt::format("{}, {}, {}{}\n", text, words_of_report(report, format.packing, signal.is_scrambled),
                     report.is_fragment() ? counted(report.lines, "line") : counted(report.frames, "frame"),
                     signal.has_early_v ? "; V bit as in BT.656-3" : "");
}

std::string short_capture_lines(const StreamReport& report, const ShortCapture& capture) {
  const std::string modes = listing(capture.modes, ", ", title_of);
  return fmt::format("A short capture, {}: {}{} with {}\n{}Modes that fit: {}.\n",
                     words_of_report(report, capture.reading.packing, capture.reading.is_scrambled),
                     counted(capture.words.size(), "word"),
                     capture.streams > 1 ? fmt::format(" of {} streams", capture.streams) : "",
                     counted(capture.references.size(), "timing reference"), capture.listing,
                     modes.empty() ? "none" : modes);
}

std::string packet_lines(const StreamReport& report) {
  std::string text;
  if (const std::optional<PayloadId>& id = report.payload_id)
    text += fmt::format("Payload ID {}: {}\n", id->hex(), id->in_words());
  if (report.timecodes) {
    const auto& [first, last] = *report.timecodes;
    text += fmt::format("Timecode: {}{}\n", text_of(first), last == first ? "" : " to " + text_of(last));
  }
  constexpr std::size_t kMostKinds = 24;
  std::size_t kinds = 0;
  for (const auto& [kind, tally] : report.packets) {
    if (++kinds > kMostKinds) break;
    text += fmt::format("Packets: {} of {} (DID {:02X}{}), first on line {}\n", tally.count, kind.name(),
                        kind.did, kind.did < 0x80 ? fmt::format(", SDID {:02X}", kind.sdid) : "",
                        tally.first_line);
  }
  return text;
}

std::string wave_lines(const WaveReport& wave) {
  std::string text = wave.title + "\n";
  for (const Measurement& one : wave.measurements) {
    if (one.verdict() == Verdict::not_measurable) continue;
    const auto limit = [](std::optional<double> value, std::string_view word) {
      return value ? fmt::format("{}{:.6g} ", word, *value) : "";
    };
    const bool has_failed = one.verdict() == Verdict::fail;
    // Four decimals fit the column, and adding 0 turns -0 into 0.
    const double value = std::round(one.value.value_or(0) * 1e4) / 1e4 + 0.0;
    text += fmt::format("  {:<26}{:>10.6g} {:<7} {:<9}{}{}{}{}\n", one.name, value, one.unit,
                        has_failed ? "FAIL" : name_of(one.verdict()), limit(one.minimum, "from "),
                        limit(one.maximum, "to "), one.clause.empty() ? "" : fmt::format("({})", one.clause),
                        has_failed && !one.note.empty() ? " " + one.note : "");
  }
  return text + fmt::format("The waveform's verdict: {}.\n", name_of(overall_verdict(wave.measurements)));
}

std::string flow_line(const st2110::FlowSummary& flow) {
  std::string text = fmt::format("ST 2110 {} to {}: {}; {} datagrams, {} lost", flow.kind, flow.destination,
                                 flow.format, flow.datagrams, flow.lost);
  if (flow.sender_type.empty())
    return text + (flow.kind == "video" ? "; the sender's type takes two frames with no loss\n" : "\n");
  return text + fmt::format("; sender type {} (bursts of {}, a buffer of {}, {} late)\n", flow.sender_type,
                            flow.peaks.burst, flow.peaks.buffer, flow.peaks.late);
}

}  // namespace

std::string to_text(const StreamReport& report) {
  const StreamVerdict verdict = verdict_on(report);
  std::string text = report.wave ? wave_lines(*report.wave) : "";
  if (report.signal) text += headline(report, *report.signal);
  if (report.short_capture) text += short_capture_lines(report, *report.short_capture);
  const bool is_of_words = report.signal || (report.wave ? report.wave->is_serial : report.flows.empty());
  if (is_of_words) text += report.fault_count() == 0 ? verdict.sentence + "\n" : fault_lines(report);
  for (const st2110::FlowSummary& flow : report.flows) text += flow_line(flow);
  text += packet_lines(report);
  for (const std::string& sentence : verdict.assumptions) text += fmt::format("Assumed: {}\n", sentence);
  for (const std::string& sentence : verdict.unchecked) text += fmt::format("Not checked: {}\n", sentence);
  for (const std::string& note : report.notes) {
    // headline() has already mentioned BT.656-3.
    if (note.find("BT.656-3") == std::string::npos && std::ranges::count(verdict.assumptions, note) == 0)
      text += fmt::format("Note: {}\n", note);
  }
  return text;
}

}  // namespace sdi
