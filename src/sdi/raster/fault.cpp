#include "sdi/raster/fault.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "sdi/raster/multiplex.h"

namespace sdi {
namespace {

using enum FaultKind;

constexpr auto kFaultKinds = std::to_array<FaultKindInfo>({
    {crc, "crc", "crc-errors", "CRC error", true},
    {timing_corrected, "timing-corrected", "timing-corrected", "one wrong bit in a timing reference", true},
    {timing_bridged, "timing-bridged", "timing-bridged", "timing reference is lost or unreadable", true},
    {timing_flags, "timing-flags", "timing-flag-errors", "F, V or H is wrong for this place", true},
    {line_number, "line-number", "line-number-errors", "wrong line number", true},
    {line_length, "line-length", "line-length-errors", "line has lost its word alignment", true},
    {blanking_length, "blanking-length", "blanking-length-errors", "blanking has slipped by part of a word",
     false},
    {field_length, "field-length", "field-length-errors", "field has the wrong length", true},
    {missing_lines, "missing-lines", "incomplete-frames", "lines are missing", true},
    {source_switch, "switch", "switches", "source switched", false},
    {signal_lost, "signal-lost", "signal-losses", "signal lost", false},
    {payload_id, "payload-id", "payload-id-conflicts", "payload ID contradicts the signal's mode", false},
    {parity, "parity", "parity-errors", "wrong parity in the low bits of 12-bit samples", true},
    {edh, "edh", "edh-errors", "EDH error in this field", true},
    {packet_checksum, "packet-checksum", "packet-checksum-errors", "ancillary packet has a wrong checksum",
     true},
    {packet_overrun, "packet-overrun", "packet-overruns", "ancillary packet runs past its space", true},
    {packet_placement, "packet-placement", "misplaced-packets", "ancillary packet is out of place", false},
    {audio_corrected, "audio-corrected", "audio-corrected", "audio packet was corrected by its ECC", true},
    {audio_damaged, "audio-damaged", "audio-errors", "audio packet is damaged", true},
    {audio_continuity, "audio-continuity", "audio-discontinuities", "audio packets are missing or repeated",
     false},
    {reserved_code, "reserved-code", "reserved-codes", "reserved code outside a timing reference or packet",
     true},
    {blanking_level, "blanking-level", "blanking-level-errors", "blanking is not at its level", false},
    {lost_words, "lost-words", "lines-with-lost-words", "words were lost in transit", true},
    {packet_parity, "packet-parity", "packet-parity-errors", "wrong parity in an ancillary packet's header",
     false},
    {packet_reserved_code, "packet-reserved-code", "packet-reserved-codes",
     "reserved code inside an ancillary packet", false},
});

static_assert([] {
  for (std::size_t i = 0; i < kFaultKinds.size(); ++i) {
    if (kFaultKinds[i].kind != static_cast<FaultKind>(i)) return false;
  }
  return true;
}());

std::string what_happened(const Fault& fault) {
  const int count = std::abs(fault.amount);
  const char* const plural = count == 1 ? "" : "s";
  const char* const sense = fault.amount < 0 ? "short" : "long";
  if (count != 0) {
    if (fault.kind == line_length) return fmt::format("line is {} word{} {}", count, plural, sense);
    if (fault.kind == blanking_length) return fmt::format("blanking is {} word{} {}", count, plural, sense);
    if (fault.kind == field_length) return fmt::format("field is {} line{} {}", count, plural, sense);
    if (fault.kind == lost_words) return fmt::format("{} word{} lost in transit", count, plural);
    if (fault.kind == missing_lines) return fmt::format("{} line{} missing", count, plural);
  }
  return std::string(info_of(fault.kind).text);
}

}  // namespace

std::span<const FaultKindInfo> fault_kinds() { return kFaultKinds; }

const FaultKindInfo& info_of(FaultKind kind) { return kFaultKinds.at(static_cast<std::size_t>(kind)); }

std::string describe(const Fault& fault) {
  std::string place = fault.link > 0 ? fmt::format("link {}", letter_of_link(fault.link)) : "";
  if (fault.line > 0) place += fmt::format("{}line {}", place.empty() ? "" : ", ", fault.line);
  if (fault.word >= 0) place += fmt::format(", word {}", fault.word);
  return place.empty() ? what_happened(fault) : fmt::format("{}: {}", place, what_happened(fault));
}

bool has_damage(std::span<const Fault> faults) {
  return std::ranges::any_of(faults, [](const Fault& fault) { return info_of(fault.kind).is_damage; });
}

}  // namespace sdi
