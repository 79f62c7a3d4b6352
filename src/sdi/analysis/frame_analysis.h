#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "sdi/analysis/analyzer.h"
#include "sdi/anc/payload_id.h"
#include "sdi/anc/timecode.h"
#include "sdi/raster/timing.h"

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
  std::optional<Timecode> timecode;
};

/// Such as "90" on eight bits, or "240" on ten.
std::string hex_of(Word word, bool is_eight_bit);
/// Such as "90h 00h" on eight bits, or "240h 000h" on ten.
std::string bus_values(ConstWords words, bool is_eight_bit);

/// Such as "F=0 V=1 H=1".
std::string text_of(const TimingCode& code);
/// Such as "10:00:00:24", with a semicolon before the frames if some are dropped.
std::string text_of(const Timecode& timecode);

/// All that was found in one frame.
struct FrameAnalysis {
  Faults faults;
  std::map<std::tuple<FaultKind, int, int, int>, WrongWord> wrong_words;  ///< By kind, line, link and word.
  std::vector<FoundPacket> packets;
  std::vector<LineRange> absent_lines;  ///< A receiver made them up.
  std::optional<PayloadId> payload_id;
  std::optional<Timecode> timecode;  ///< The first.
  std::uint32_t picture_checksum = 0;
  bool has_picture = false;         ///< Some line that came is an active one.
  bool has_waveforms = false;       ///< In SD's vertical blanking, as for teletext or VITC.
  bool has_flat_levels = false;     ///< The same, but each line is at one level.
  bool has_plain_blanking = false;  ///< C 200 and Y 040, where the mapping has other levels.
  bool has_black_key = false;       ///< In blanking, where BT.799 has white.
  bool has_edh_flags = false;       ///< Equipment further up has reported errors.
  bool has_early_v = false;
  bool has_undefined_low_bits = false;

  void add_wrong_word(const Fault& fault, const WrongWord& word);
  bool is_absent(int line) const;
  /// Bit n is set for group n + 1. Link B's groups are 5 to 8.
  unsigned audio_groups() const;
};

struct AnalysedFrame {
  std::uint64_t number;  ///< As in StreamFault.
  Format format;         ///< That of `bytes`.
  ConstBytes bytes;
  const FrameAnalysis& analysis;
  const ReceivedFrame* received;  ///< Null for a frame that came whole.
};

}  // namespace sdi
