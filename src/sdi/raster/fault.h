#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sdi/api.h"

namespace sdi {

/// New kinds go at the end.
enum class FaultKind {
  crc,
  timing_corrected,
  timing_bridged,
  timing_flags,
  line_number,
  line_length,
  blanking_length,
  field_length,
  missing_lines,
  source_switch,
  signal_lost,
  payload_id,
  parity,
  edh,
  packet_checksum,
  packet_overrun,
  packet_placement,
  audio_corrected,
  audio_damaged,
  audio_continuity,
  reserved_code,
  blanking_level,
  lost_words,
  packet_parity,
  packet_reserved_code,
};

/// Something wrong in a frame, placed as closely as its kind allows.
struct Fault {
  FaultKind kind = FaultKind::crc;
  int line = 0;    ///< From 1; 0 if the fault has no line.
  int word = -1;   ///< From 0 at the EAV of its link; -1 if the fault has no word.
  int link = 0;    ///< 0 for link A or the only link, 1 for link B; at 2160 lines, the sub-image.
  int amount = 0;  ///< Words or lines too many; negative for too few.
  int lane = -1;   ///< Of a CRC error without a word: 0 for the C stream alone, 1 for Y alone.

  /// Ignores `lane`, which is only a detail of the same fault.
  bool operator==(const Fault& other) const {
    return kind == other.kind && line == other.line && word == other.word && link == other.link &&
           amount == other.amount;
  }
};

using Faults = std::vector<Fault>;

struct FaultKindInfo {
  FaultKind kind;
  std::string_view name;     ///< As in messages and reports.
  std::string_view counter;  ///< As in statistics.
  std::string_view text;
  bool is_damage;  ///< False if the frame's content is known to be whole.
};

SDI_API std::span<const FaultKindInfo> fault_kinds();
SDI_API const FaultKindInfo& info_of(FaultKind kind);

/// A phrase such as "line 131: line is 1 word short".
SDI_API std::string describe(const Fault& fault);

SDI_API bool has_damage(std::span<const Fault> faults);

}  // namespace sdi
