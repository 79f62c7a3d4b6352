#include "sdi/analysis/frame_analysis.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/anc/edh.h"
#include "sdi/anc/names.h"
#include "sdi/audio/hd_packets.h"
#include "sdi/audio/sd_packets.h"
#include "sdi/raster/listing.h"

namespace sdi {

PacketKind PacketKind::of(Word did, Word sdid) {
  return {static_cast<std::uint8_t>(did), static_cast<std::uint8_t>((did & 0x80) != 0 ? 0 : sdid)};
}

std::string PacketKind::name() const {
  const std::string_view known = name_of_packet(did, sdid);
  for (const auto& dids : {kHdDataDids, kHdControlDids, kSdDataDids, kSdExtendedDids, kSdControlDids}) {
    if (const int group = dids.group_of(parity_word(did)); group >= 0)
      return fmt::format("{} group {}", known, group + 1);
  }
  return std::string(known.empty() ? "unknown data" : known);
}

PacketKind::Group PacketKind::group() const {
  if (is_audio_did(did)) return Group::audio;
  if (is_edh_did(did)) return Group::edh;
  if (did == 0x41 && sdid == 0x01) return Group::payload_id;
  if (did == 0x60 && sdid == 0x60) return Group::timecode;
  // CEA-608 and CEA-708 have DID 61, and OP-47 has 43.
  return did == 0x61 || did == 0x43 ? Group::captions : Group::other;
}

int PacketKind::audio_group() const {
  return std::max(kHdDataDids.group_of(parity_word(did)), kSdDataDids.group_of(parity_word(did))) + 1;
}

std::string hex_of(Word word, bool is_eight_bit) {
  return fmt::format("{:0{}X}", (word & kWordMask) >> (is_eight_bit ? 2 : 0), is_eight_bit ? 2 : 3);
}

std::string bus_values(ConstWords words, bool is_eight_bit) {
  return listing(words, " ", [&](Word word) { return hex_of(word, is_eight_bit) + "h"; });
}

std::string text_of(const TimingCode& code) {
  return fmt::format("F={:d} V={:d} H={:d}", code.flags.second_field, code.flags.blanking, code.is_eav);
}

std::string text_of(const Timecode& timecode) {
  return fmt::format("{:02}:{:02}:{:02}{}{:02}", timecode.hours, timecode.minutes, timecode.seconds,
                     timecode.is_drop_frame ? ';' : ':', timecode.frames);
}

void FrameAnalysis::add_wrong_word(const Fault& fault, const WrongWord& word) {
  faults.push_back(fault);
  wrong_words[{fault.kind, fault.line, fault.link, fault.word}] = word;
}

bool FrameAnalysis::is_absent(int line) const {
  return std::ranges::any_of(absent_lines, [&](const LineRange& range) { return range.contains(line); });
}

unsigned FrameAnalysis::audio_groups() const {
  unsigned groups = 0;
  for (const FoundPacket& packet : packets) {
    if (const int group = packet.kind.audio_group(); group > 0) groups |= 1U << (4 * packet.link + group - 1);
  }
  return groups;
}

}  // namespace sdi
