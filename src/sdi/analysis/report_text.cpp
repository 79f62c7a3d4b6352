#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "sdi/analysis/stream_report.h"

namespace sdi {
namespace {

/// One fault on neighbouring lines, in any number of frames.
struct FoldedFault {
  Fault fault;
  int field = 0;
  int last_line = 0;
  std::uint64_t first_frame = 0;
  std::uint64_t last_frame = 0;
  std::uint64_t frames = 1;
  std::uint64_t count = 1;
};

std::vector<FoldedFault> fold_lines(const std::vector<StreamFault>& faults) {
  std::vector<FoldedFault> runs;
  std::map<std::tuple<FaultKind, int, int, int>, std::size_t> open;
  for (const auto& [frame, fault, field] : faults) {
    const auto [entry, is_new] = open.try_emplace({fault.kind, fault.word, fault.link, fault.amount}, 0);
    FoldedFault* const run = is_new ? nullptr : &runs[entry->second];
    if (run != nullptr && run->first_frame == frame && run->fault.line > 0 && fault.line >= run->last_line &&
        fault.line <= run->last_line + 1) {
      run->last_line = fault.line;
      ++run->count;
    } else {
      entry->second = runs.size();
      runs.push_back({fault, field, fault.line, frame, frame});
    }
  }
  return runs;
}

std::vector<FoldedFault> fold_frames(const std::vector<FoldedFault>& runs) {
  std::vector<FoldedFault> folded;
  std::map<std::tuple<FaultKind, int, int, int, int, int, int>, std::size_t> seen;
  for (const FoldedFault& run : runs) {
    const Fault& f = run.fault;
    const auto [entry, is_new] =
        seen.try_emplace({f.kind, run.field, f.line, run.last_line, f.word, f.link, f.amount}, folded.size());
    if (is_new) {
      folded.push_back(run);
      continue;
    }
    FoldedFault& same = folded[entry->second];
    same.frames += same.last_frame != run.first_frame ? 1 : 0;
    same.last_frame = run.first_frame;
    same.count += run.count;
  }
  return folded;
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string folded_line(const FoldedFault& folded) {
  const Fault& fault = folded.fault;
  std::string place = folded.frames == 1 ? fmt::format("frame {}", folded.first_frame)
                                         : fmt::format("frames {}-{}", folded.first_frame, folded.last_frame);
  if (fault.link > 0) place += fmt::format(", link {}", letter_of_link(fault.link));
  if (folded.field > 0) place += fmt::format(", field {}", folded.field);
  if (folded.last_line > fault.line) {
    place += fmt::format(", lines {}-{}", fault.line, folded.last_line);
  } else if (fault.line > 0) {
    place += fmt::format(", line {}", fault.line);
  }
  if (fault.word >= 0) place += fmt::format(", word {}", fault.word);
  return fmt::format("{}: {}{}\n", place, describe({.kind = fault.kind, .amount = fault.amount}),
                     folded.count > 1 ? fmt::format(" ({} times)", folded.count) : "");
}

std::string fault_lines(const StreamReport& report) {
  constexpr int kLinesForEachKind = 20;
  std::string text;
  for (const WiringFault& fault : report.wiring_faults) text += fault.text + "\n";
  std::map<FaultKind, std::uint64_t> untold = report.counts;
  std::map<FaultKind, int> lines;
  for (const FoldedFault& folded : fold_frames(fold_lines(report.faults))) {
    if (++lines[folded.fault.kind] > kLinesForEachKind) continue;
    text += folded_line(folded);
    untold[folded.fault.kind] -= folded.count;
  }
  for (const auto& [kind, count] : untold) {
    if (count > 0) text += fmt::format("and {} more of the kind {}\n", count, info_of(kind).name);
  }
  return text;
}

std::string headline(const StreamReport& report, const Signal& signal) {
  const Format& format = signal.format;
  std::string text = title_of(format.mode);
  if (format.mapping != Mapping::ycbcr422_10) text += fmt::format(" {}", name_of(format.mapping));
  if (format.links > 1) text += fmt::format(" on {}", multiplex_of(format).wiring);
  if (format.link != Link::single)
    text += fmt::format(" link {}", letter_of_link(static_cast<int>(format.link) - 1));
  if (format.lanes > 1 && format.interface == Interface::parallel) text += " on a parallel bus";

  if (!report.container.empty()) {
    text += ", " + report.container;
  } else if (signal.is_scrambled) {
    text += ", wire bits";
  } else if (format.packing == Packing::u8) {
    text += ", 8-bit words";
  } else {
    text += fmt::format(", 10-bit words ({})", name_of(format.packing));
  }
  const bool is_fragment = report.lines < static_cast<std::uint64_t>(format.raster().total_lines) &&
                           report.frames <= 2 && !report.counts.contains(FaultKind::missing_lines) &&
                           !report.counts.contains(FaultKind::field_length);
  text += ", " + (is_fragment ? counted(report.lines, "line") : counted(report.frames, "frame"));
  return text + (signal.has_early_v ? "; V bit as in BT.656-3\n" : "\n");
}

}  // namespace

std::string to_text(const StreamReport& report) {
  std::string text = report.signal ? headline(report, *report.signal) : "";
  text += report.fault_count() == 0 ? "No faults.\n" : fault_lines(report);
  constexpr std::size_t kMostKinds = 24;
  std::size_t kinds = 0;
  for (const auto& [kind, tally] : report.packets) {
    if (++kinds > kMostKinds) break;
    text += fmt::format("Packets: {} of {} (DID {:02X}{}), first on line {}\n", tally.count, kind.name(),
                        kind.did, kind.did < 0x80 ? fmt::format(", SDID {:02X}", kind.sdid) : "",
                        tally.first_line);
  }
  for (const std::string& note : report.notes) {
    // The first line says that already.
    if (note.find("BT.656-3") == std::string::npos) text += fmt::format("Note: {}\n", note);
  }
  return text;
}

}  // namespace sdi
