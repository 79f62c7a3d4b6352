#include "sdi/analysis/stream_report.h"

#include <fmt/core.h>

#include <algorithm>

namespace sdi {
namespace {

/// An EDH error is found on the line of its packet, which follows the field that it covers.
StreamFault placed_in_stream(std::uint64_t frame, Fault fault, const Raster& raster) {
  if (fault.kind != FaultKind::edh) return {frame, fault};
  const bool is_of_last_frame = fault.line < raster.active[0].first;
  fault.line = 0;
  return {is_of_last_frame && frame > 0 ? frame - 1 : frame, fault, is_of_last_frame ? 2 : 1};
}

}  // namespace

void StreamReport::add_frame(std::uint64_t number, const Signal& frame_signal,
                             const FrameAnalysis& analysis) {
  const Format& format = frame_signal.format;
  if (!signal) signal = frame_signal;
  signal->has_early_v |= analysis.has_early_v;
  if (last_format && *last_format != format) {
    add_note(fmt::format("At frame {} the signal changes to {}, {}, {}.", number, title_of(format.mode),
                         name_of(format.mapping),
                         frame_signal.is_scrambled ? "wire bits" : name_of(format.packing)));
  }
  last_format = format;

  ++frames;
  lines += format.raster().total_lines;
  for (const LineRange& range : analysis.absent_lines) lines -= range.last - range.first + 1;
  for (const Fault& fault : analysis.faults) add_fault(placed_in_stream(number, fault, format.raster()));
  for (const FoundPacket& packet : analysis.packets)
    ++packets.try_emplace(packet.kind, PacketTally{0, packet.line}).first->second.count;
  audio_groups |= analysis.audio_groups();
  if (!payload_id) payload_id = analysis.payload_id;
  constexpr std::size_t kMostChecksums = 50000;
  if (picture_checksums.size() < kMostChecksums) picture_checksums.push_back(analysis.picture_checksum);

  if (!frame_signal.assumptions.empty()) add_note(frame_signal.assumptions);
  if (format.link != Link::single) add_note("This is one link of a pair. sdilinkjoin joins it to the other.");
  if (analysis.has_early_v) add_note("V falls early, as BT.656-3 allows.");
  if (frame_signal.has_swapped_lanes)
    add_note("The Y and C lanes are swapped: luma comes first in each clock. sdiparse puts that right.");
  if (frame_signal.has_one_coded_lane) add_note("Timing references travel on one lane only.");
  if (analysis.has_edh_flags) add_note("EDH flags tell of errors that equipment further up has found.");
  if (analysis.has_undefined_low_bits) add_note("The two low bits are undefined, as from an 8-bit source.");
  if (analysis.has_waveforms)
    add_note("Lines of vertical blanking carry waveforms, such as teletext or VITC.");
}

void StreamReport::add_fault(const StreamFault& fault) {
  // A flood of one kind must not hide the first of another.
  constexpr std::size_t kMostListed = 10000;
  constexpr std::uint64_t kAlwaysListed = 100;
  if (++counts[fault.fault.kind] <= kAlwaysListed || faults.size() < kMostListed) faults.push_back(fault);
}

void StreamReport::add_note(const std::string& note) {
  constexpr std::size_t kMostNotes = 50;
  if (notes.size() < kMostNotes && std::ranges::count(notes, note) == 0) notes.push_back(note);
}

void StreamReport::add_file(const CaptureFormat& format, const CaptureFindings& findings) {
  for (const auto* const sentences : {&findings.notes, &findings.warnings})
    for (const std::string& sentence : *sentences) add_note(sentence);
  if (format.is_transport) container = fmt::format("ST 2022-6 in {}", format.name);
  if (!signal || findings.place.empty()) return;
  const char* const words = signal->format.packing == Packing::u8 ? "8-bit words" : "10-bit words";
  container = fmt::format("{} {}", signal->is_scrambled ? "wire bits" : words, findings.place);
  if (format.name == "text") signal->format.packing = Packing::hex;
}

std::uint64_t StreamReport::fault_count() const {
  std::uint64_t total = wiring_faults.size();
  for (const auto& [kind, count] : counts) total += count;
  return total;
}

std::string title_of(const Mode& mode) {
  if (mode.is_custom())
    return fmt::format("custom {}x{}", mode.raster.active_samples, mode.raster.active_lines());
  std::string title(mode.name);
  if (mode.rate.den != 1) title.insert(title.size() - 2, ".");
  return title;
}

}  // namespace sdi
