#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sdi/anc/payload_id.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// What a packet is for, as its DID and SDID say.
struct PacketKind {
  enum class Group { payload_id, audio, edh, timecode, captions, other };

  std::uint8_t did = 0;
  std::uint8_t sdid = 0;  ///< 0 in a packet of type 1, which has a block number there.

  static PacketKind of(Word did, Word sdid);

  std::string name() const;
  Group group() const;
  /// From 1 for a packet of audio samples; otherwise 0.
  int audio_group() const;

  auto operator<=>(const PacketKind&) const = default;
};

struct FoundPacket {
  PacketKind kind;
  int line = 0;
  int link = 0;
  int word = 0;  ///< Of the flag, from 0 at EAV.
  int end = 0;   ///< Past the checksum. In HD every second word between belongs to the other stream.
};

/// All that was found in one frame.
struct FrameAnalysis {
  Faults faults;
  std::vector<FoundPacket> packets;
  std::vector<LineRange> absent_lines;  ///< A receiver made them up.
  std::optional<PayloadId> payload_id;
  std::uint32_t picture_checksum = 0;
  bool has_waveforms = false;  ///< In SD's vertical blanking, as for teletext or VITC.
  bool has_edh_flags = false;  ///< Equipment further up has reported errors.
  bool has_early_v = false;
  bool has_undefined_low_bits = false;

  bool is_absent(int line) const;
  /// Bit n is set for group n + 1. Link B's groups are 5 to 8.
  unsigned audio_groups() const;
};

}  // namespace sdi
