#pragma once

#include <optional>

#include "sdi/anc/packet.h"

namespace sdi {

struct Timecode {
  int hours = 0;
  int minutes = 0;
  int seconds = 0;
  int frames = 0;  ///< Up to 59 at rates above 30.
  bool is_drop_frame = false;

  bool operator==(const Timecode&) const = default;
};

/// What a timecode packet stands for: its first distributed binary byte (BT.1366).
enum class TimecodeKind : std::uint8_t { ltc, vitc1, vitc2 };

struct ReceivedTimecode {
  Timecode timecode;
  TimecodeKind kind = TimecodeKind::ltc;
};

/// A VITC packet for field 0 or 1. Above 30 pictures a second the two kinds take turns, and `field` is
/// ignored. Nothing if the timecode does not exist at `rate`.
std::optional<Packet> timecode_packet(const Timecode& timecode, Rational rate, int field);

/// Nothing unless `packet` holds LTC or VITC that exists at `rate`.
std::optional<ReceivedTimecode> read_timecode(const Packet& packet, Rational rate);

}  // namespace sdi
