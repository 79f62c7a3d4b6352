#include "sdi/analysis/frame_analyzer.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace sdi {
namespace {

std::vector<LineRange> lines_made_up(const Faults& repairs, const Format& format) {
  const int total_lines = format.raster().total_lines;
  std::vector<LineRange> ranges;
  for (const Fault& fault : repairs) {
    if (fault.kind == FaultKind::lost_words &&
        std::cmp_greater_equal(std::abs(fault.amount), format.line_words()))
      ranges.push_back({fault.line, fault.line});
    const bool is_gap = fault.kind == FaultKind::missing_lines || fault.kind == FaultKind::field_length;
    if (is_gap && fault.amount < 0 && fault.line > 0)
      ranges.push_back({fault.line, std::min(fault.line - fault.amount - 1, total_lines)});
  }
  return ranges;
}

/// Whether a receiver has put other words in the place of some that were sent.
bool hides_words(const Fault& fault) {
  return fault.kind == FaultKind::line_length || fault.kind == FaultKind::blanking_length ||
         fault.kind == FaultKind::field_length || fault.kind == FaultKind::source_switch;
}

/// FNV-1a over the lines' CRCs, which cost far less than any hash of the words.
std::uint32_t with_line(std::uint32_t checksum, ConstWords active) {
  for (const std::uint32_t crc : kernels<CrcKernels>().line_crc(active))
    checksum = (checksum ^ crc) * 16777619U;
  return checksum;
}

void put_in_order(Faults& faults) {
  std::ranges::sort(faults, {},
                    [](const Fault& f) { return std::tuple(f.line, f.link, f.word, f.kind, f.amount); });
  faults.erase(std::unique(faults.begin(), faults.end()), faults.end());
}

}  // namespace

FrameAnalyzer::FrameAnalyzer(const Format& origin, Packing packing)
    : origin_(origin),
      format_(packed_as(origin, packing)),
      lines_(format_),
      checks_(origin),
      levels_(origin),
      spaces_(origin),
      // The flags of packets survive on eight bits, and must not be taken for reserved codes.
      packets_(packed_as(origin, Packing::u16le)) {}

FrameAnalysis FrameAnalyzer::analyse(ConstBytes frame, const Faults& repairs, bool are_lines_checked) {
  const int total_lines = format_.raster().total_lines;
  FrameAnalysis analysis{
      .faults = repairs, .absent_lines = lines_made_up(repairs, format_), .picture_checksum = 2166136261U};
  std::vector<bool> is_broken(total_lines + 1);
  std::vector<bool> has_lost_words(total_lines + 1);
  for (const Fault& fault : repairs) {
    if (hides_words(fault)) is_broken[std::clamp(fault.line, 0, total_lines)] = true;
    if (fault.kind == FaultKind::lost_words) has_lost_words[std::clamp(fault.line, 0, total_lines)] = true;
  }
  const unsigned checks = kCheckParity | kCheckAudio | (are_lines_checked ? 0 : kCheckFraming | kCheckEdh);
  lines_.for_each_line(frame, [&](const ConstLine& line) {
    // This goes first because its kernel fetches the line from memory fastest.
    for (int link = 0; link < line.links; ++link) {
      if (!spaces_.has_vanc(line.number, link))
        analysis.picture_checksum = with_line(analysis.picture_checksum, line.active(link));
    }
    const bool is_absent = has_lost_words[line.number] || analysis.is_absent(line.number);
    if (!is_absent) checks_.run(checks, line, analysis.faults);
    if (!is_absent) check_content(line, is_broken[line.number], analysis);
    if (is_absent || is_broken[line.number]) checks_.forget_previous_lines();
  });
  checks_.audio().take();
  // Where lines were lost or repeated, those before the break may have been given the wrong numbers.
  if (std::ranges::count(repairs, FaultKind::field_length, &Fault::kind) > 0)
    std::erase_if(analysis.faults,
                  [](const Fault& fault) { return fault.kind == FaultKind::packet_placement; });
  put_in_order(analysis.faults);
  return analysis;
}

void FrameAnalyzer::check_content(const ConstLine& line, bool has_slipped, FrameAnalysis& analysis) {
  const std::size_t earlier_packets = analysis.packets.size();
  find_packets(line, analysis);
  const std::span<const FoundPacket> packets = std::span(analysis.packets).subspan(earlier_packets);
  if (!origin_.mode.raster.is_active(line.number) && origin_.mode.name == "525i5994") {
    const TimingReading eav = read_timing(line.eav());
    analysis.has_early_v |= eav.is_exact_eav() && !eav.code.flags.blanking &&
                            flags_fit(origin_.mode.raster, line.number, eav.code.flags);
  }

  for (int link = 0; link < line.links; ++link) {
    if (const std::optional<EdhReport>& edh =
            is_edh_line(format_, line.number) ? read_edh(line, link) : std::nullopt)
      analysis.has_edh_flags |= (edh->any_flags() & ~kEdhUnknownStatus) != 0;
    // Where a damaged packet ends, and blanking begins, is not known.
    const auto is_known = [&](Region region) {
      return std::ranges::none_of(damaged_packets_, [&](const Fault& fault) {
        return fault.link == link &&
               (fault.word < static_cast<int>(line.layout->sav)) == (region == Region::hanc);
      });
    };
    if (!has_slipped && is_known(Region::hanc))
      levels_.check_blanking(line, link, Region::hanc, packets, analysis);
    if (!spaces_.has_vanc(line.number, link)) {
      analysis.has_picture = true;
      LevelChecker::check_picture(line, link, analysis);
    } else if (is_known(Region::vanc)) {
      levels_.check_blanking(line, link, Region::vanc, packets, analysis);
    }
  }
}

void FrameAnalyzer::find_packets(const ConstLine& line, FrameAnalysis& analysis) {
  const bool has_whole_packets = carries_packets(origin_);
  damaged_packets_.clear();
  PacketPlace previous;
  std::size_t end_of_previous = 0;
  packets_.for_each(line, damaged_packets_, [&](const PacketView& packet, const PacketPlace& place) {
    const int word = word_of(place, *line.layout);
    const auto span = static_cast<int>((packet.end() - packet.at() - 1) * line.layout->lanes + 1);
    const PacketKind kind = PacketKind::of(packet.did(), packet.sdid());
    analysis.packets.push_back({kind, line.number, place.link, word, word + span});

    previous.offset = place.offset;
    if (previous != place) end_of_previous = 0;
    if (has_whole_packets &&
        is_misplaced(packet, place, damaged_packets_.empty() ? end_of_previous : packet.at()))
      analysis.faults.push_back({FaultKind::packet_placement, line.number, word, place.link});
    if (has_whole_packets) check_packet(line, packet, place, analysis);
    previous = place;
    end_of_previous = packet.end();
  });
  if (has_whole_packets)
    analysis.faults.insert(analysis.faults.end(), damaged_packets_.begin(), damaged_packets_.end());
}

bool FrameAnalyzer::is_misplaced(const PacketView& packet, const PacketPlace& place,
                                 std::size_t end_of_previous) const {
  const LineLayout layout(format_);
  if (is_edh_did(packet.did()) && has_edh(format_)) {
    return place.region != Region::hanc || !is_edh_line(format_, place.line) ||
           layout.hanc + packet.end() != layout.sav;
  }
  // Packets follow each other from the start of their space (BT.1364).
  if (packet.at() != end_of_previous) return true;
  if (PacketKind::of(packet.did(), packet.sdid()).audio_group() == 0)
    return !is_deleted(packet.did()) && spaces_.is_switched(place.line, place.region);
  if (place.region != Region::hanc) return true;
  // Some SD embedders use the line after the switching line, and receivers take that.
  return layout.lanes == 2 &&
         (place.stream != Stream::chroma || spaces_.is_switched(place.line, place.region));
}

void FrameAnalyzer::check_packet(const ConstLine& line, const PacketView& packet, const PacketPlace& place,
                                 FrameAnalysis& analysis) const {
  constexpr std::size_t kFlagWords = 3;
  const std::size_t lanes = line.layout->lanes;
  const ConstWords words = line.words(place.link);
  const std::size_t first = word_of(place, *line.layout);
  for (std::size_t i = kFlagWords; i < kPacketHeaderWords + packet.count(); ++i) {
    const Word word = words[first + i * lanes] & kWordMask;
    const Word with_parity = parity_word(static_cast<std::uint8_t>(word));
    const bool is_header = i < kPacketHeaderWords;
    if (is_header ? word == with_parity : !is_reserved(word)) continue;
    analysis.add_wrong_word({is_header ? FaultKind::packet_parity : FaultKind::packet_reserved_code,
                             line.number, static_cast<int>(first + i * lanes), place.link},
                            {word, is_header ? std::optional(with_parity) : std::nullopt});
    if (!is_header) break;
  }
  const PacketKind::Group group = PacketKind::of(packet.did(), packet.sdid()).group();
  if (group == PacketKind::Group::payload_id) check_payload_id(packet, place, analysis);
  if (group != PacketKind::Group::timecode) return;
  if (const std::optional<ReceivedTimecode> read = read_timecode(packet.copy(), origin_.mode.rate)) {
    analysis.packets.back().timecode = read->timecode;
    if (!analysis.timecode) analysis.timecode = read->timecode;
  }
}

void FrameAnalyzer::check_payload_id(const PacketView& packet, const PacketPlace& place,
                                     FrameAnalysis& analysis) const {
  PayloadId id;
  if (packet.count() != id.bytes.size() || place.link != 0 || analysis.payload_id) return;
  for (std::size_t i = 0; i < id.bytes.size(); ++i) id.bytes[i] = static_cast<std::uint8_t>(packet.data(i));
  analysis.payload_id = id;
  if (!id.names(origin_) && !id.is_unsupported() &&
      std::ranges::count(analysis.faults, FaultKind::payload_id, &Fault::kind) == 0)
    analysis.faults.push_back({FaultKind::payload_id, place.line});
}

}  // namespace sdi
