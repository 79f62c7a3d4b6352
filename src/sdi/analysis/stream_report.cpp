#include "sdi/analysis/stream_report.h"

#include <fmt/core.h>

#include <algorithm>

namespace sdi {
namespace {

int lane_of(const Fault& fault, const Format& format) {
  if (format.lanes != 2 || fault.kind == FaultKind::lost_words) return -1;
  return fault.word >= 0 ? fault.word % 2 : fault.lane;
}

StreamFault placed_in_stream(std::uint64_t frame, const Fault& fault, const Format& format,
                             const FrameAnalysis& analysis) {
  StreamFault placed{.frame = frame, .fault = fault, .lane = lane_of(fault, format)};
  const bool is_of_one_link =
      fault.link > 0 || fault.word >= 0 || fault.kind == FaultKind::crc || fault.kind == FaultKind::edh;
  if (format.links > 1 ? is_of_one_link && fault.kind != FaultKind::lost_words : format.link != Link::single)
    placed.link = link_in_signal(format, fault.link);
  if (const auto word = analysis.wrong_words.find({fault.kind, fault.line, fault.link, fault.word});
      word != analysis.wrong_words.end()) {
    placed.word = word->second;
  }
  if (fault.kind != FaultKind::edh) return placed;
  // An EDH error is found on the line of its packet, which follows the field that it covers.
  const bool is_of_last_frame = fault.line < format.raster().active[0].first;
  placed.frame -= is_of_last_frame && frame > 0 ? 1 : 0;
  placed.field = is_of_last_frame ? 2 : 1;
  placed.fault.line = 0;
  return placed;
}

void add_once(std::vector<std::string>& sentences, std::string_view sentence) {
  constexpr std::size_t kMostSentences = 50;
  if (sentences.size() < kMostSentences && std::ranges::count(sentences, sentence) == 0)
    sentences.emplace_back(sentence);
}

/// A signal that changes all the time must leave room for other notes.
void note_change(std::uint64_t frame, std::string_view change, StreamReport& report) {
  constexpr std::size_t kMostChanges = 25;
  report.add_note(report.notes.size() < kMostChanges ? fmt::format("At frame {} the {}.", frame, change)
                                                     : "Later changes are not listed.");
}

void note_what_is_unusual(const Signal& signal, const FrameAnalysis& analysis, StreamReport& report) {
  const Format& format = signal.format;
  const auto rows = std::to_array<std::pair<bool, std::string_view>>({
      {format.link != Link::single && !is_uhd(format.mode),
       "This is one link of a pair. sdilinkjoin joins it to the other."},
      {format.link != Link::single && is_uhd(format.mode),
       "This is one cable of several. sdilinkjoin joins it to the others."},
      {format.links == 2 && multiplex_of(format).sharing == Sharing::signals,
       "Links A and B are two separate signals. sdilinksplit parts them."},
      {analysis.has_early_v, "V falls early, as BT.656-3 allows."},
      {signal.has_swapped_lanes,
       "The Y and C lanes are swapped: luma comes first in each clock. sdiparse puts that right."},
      {signal.has_one_coded_lane, "Timing references travel on one lane only."},
      {analysis.has_edh_flags, "EDH flags tell of errors that equipment further up has found."},
      {analysis.has_undefined_low_bits, "The two low bits are undefined, as from an 8-bit source."},
      {analysis.has_waveforms, "Lines of vertical blanking carry waveforms, such as teletext or VITC."},
      {analysis.has_flat_levels,
       "Lines of vertical blanking are flat, at another level than the standard's."},
      {analysis.has_plain_blanking,
       "The blanking is C 200 and Y 040 whatever the mapping (BT.1120 Part 2 §4.1.6)."},
      {analysis.has_black_key, "The key is black in the blanking, where BT.799 has white."},
  });
  for (const auto& [is_so, note] : rows) {
    if (is_so) add_once(report.notes, note);
  }
  for (const std::string& convention : signal.conventions) report.add_note(convention);
  if (!signal.assumptions.empty()) report.add_assumption(signal.assumptions);
  constexpr std::size_t kMostDepartures = 20;
  for (const std::string& departure : signal.departures) {
    std::vector<WiringFault>& faults = report.wiring_faults;
    if (faults.size() < kMostDepartures && std::ranges::count(faults, departure, &WiringFault::text) == 0)
      faults.push_back({"raster", departure});
  }
}

}  // namespace

void StreamReport::add_frame(std::uint64_t number, const Signal& frame_signal,
                             const FrameAnalysis& analysis) {
  const Format& format = frame_signal.format;
  if (!signal) signal = frame_signal;
  signal->has_early_v |= analysis.has_early_v;
  if (last_format && *last_format != format) {
    note_change(number,
                fmt::format("signal changes to {}, {}, {}", title_of(format.mode), name_of(format.mapping),
                            frame_signal.is_scrambled ? "wire bits" : name_of(format.packing)),
                *this);
  }
  last_format = format;

  ++frames;
  lines += format.raster().total_lines;
  for (const LineRange& range : analysis.absent_lines) lines -= range.last - range.first + 1;
  has_picture |= analysis.has_picture;
  for (const Fault& fault : analysis.faults) add_fault(placed_in_stream(number, fault, format, analysis));
  for (const FoundPacket& packet : analysis.packets)
    ++packets.try_emplace(packet.kind, PacketTally{0, packet.line}).first->second.count;
  audio_groups |= analysis.audio_groups();
  if (const std::optional<PayloadId>& id = analysis.payload_id; id && id != last_payload_id) {
    if (payload_id)
      note_change(number, fmt::format("payload ID changes to {}: {}", id->hex(), id->in_words()), *this);
    if (id->is_unsupported())
      add_assumption("The payload ID names a signal that is not decoded, so it is taken to be wrong.");
    payload_id = payload_id ? payload_id : id;
    last_payload_id = id;
  }
  if (analysis.timecode) timecodes = {timecodes ? timecodes->first : *analysis.timecode, *analysis.timecode};
  constexpr std::size_t kMostChecksums = 50000;
  if (picture_checksums.size() < kMostChecksums) picture_checksums.push_back(analysis.picture_checksum);
  note_what_is_unusual(frame_signal, analysis, *this);
}

void StreamReport::add_fault(const StreamFault& fault) {
  // A flood of one kind must not hide the first of another.
  constexpr std::size_t kMostListed = 10000;
  constexpr std::uint64_t kAlwaysListed = 100;
  if (++counts[fault.fault.kind] <= kAlwaysListed || faults.size() < kMostListed) faults.push_back(fault);
}

void StreamReport::add_note(const std::string& note) { add_once(notes, note); }

void StreamReport::add_assumption(const std::string& sentence) {
  add_once(assumptions, sentence);
  add_note(sentence);
}

void StreamReport::hide_faults() {
  faults.clear();
  counts.clear();
  wiring_faults.clear();
  are_faults_hidden = true;
}

void StreamReport::add_file(const CaptureFormat& format, const CaptureFindings& findings) {
  for (const auto* const sentences : {&findings.notes, &findings.warnings})
    for (const std::string& sentence : *sentences) add_note(sentence);
  flows = findings.flows;
  if (format.is_transport) container = fmt::format("ST 2022-6 in {}", format.name);
  if (findings.place.empty()) return;
  const char* const words = is_eight_bit() ? "8-bit words" : "10-bit words";
  container = fmt::format("{} {}", signal && signal->is_scrambled ? "wire bits" : words, findings.place);
  if (signal && format.name == "text" && !signal->is_scrambled) signal->format.packing = Packing::hex;
}

std::uint64_t StreamReport::fault_count() const {
  std::uint64_t total = wiring_faults.size();
  for (const auto& [kind, count] : counts) total += count;
  return total;
}

std::uint64_t StreamReport::failure_count() const {
  const auto has_failed = [](const Measurement& measurement) {
    return measurement.verdict() == Verdict::fail;
  };
  return fault_count() + (wave ? std::ranges::count_if(wave->measurements, has_failed) : 0) +
         std::ranges::count_if(flows, [](const st2110::FlowSummary& flow) { return flow.lost > 0; });
}

int StreamReport::data_stream_of(const StreamFault& fault) const {
  const int link = std::max(fault.link, 0);
  if (signal && multiplex_of(signal->format).has_one_data_stream_a_link()) return link + 1;
  return 2 * link + 2 - fault.lane;
}

bool StreamReport::is_eight_bit() const {
  return short_capture ? short_capture->reading.is_eight_bit()
                       : signal && signal->format.packing == Packing::u8;
}

bool StreamReport::is_fragment() const {
  return signal && lines < static_cast<std::uint64_t>(signal->format.raster().total_lines) && frames <= 2 &&
         !counts.contains(FaultKind::missing_lines) && !counts.contains(FaultKind::field_length);
}

std::vector<Mode> StreamReport::modes_that_fit() const {
  if (!signal) return short_capture ? short_capture->modes : std::vector<Mode>{};
  std::vector modes{signal->standard.value_or(signal->format.mode)};
  modes.insert(modes.end(), signal->other_modes.begin(), signal->other_modes.end());
  std::erase_if(modes, [](const Mode& mode) { return mode.is_custom(); });
  return modes;
}

std::string title_of(const Mode& mode) {
  if (mode.is_custom())
    return fmt::format("custom {}x{}", mode.raster.active_samples, mode.raster.active_lines());
  std::string title(mode.name);
  if (mode.rate.den != 1) title.insert(title.size() - 2, ".");
  return title;
}

}  // namespace sdi
