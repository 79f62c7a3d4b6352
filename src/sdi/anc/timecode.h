#pragma once

#include <optional>

#include "sdi/anc/placed_packet.h"
#include "sdi/raster/mode.h"

// Timecode in ancillary packets (BT.1366). `rate` is always that of the pictures, Mode::rate.
// In HD the packets belong in Region::hanc.

namespace sdi {

/// Its SDID too.
inline constexpr std::uint8_t kTimecodeDid = 0x60;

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
SDI_API std::optional<Packet> timecode_packet(const Timecode& timecode, Rational rate, int field);

/// The same as LTC, which is sent once a picture.
SDI_API std::optional<Packet> ltc_packet(const Timecode& timecode, Rational rate);

/// Nothing unless `packet` holds LTC or VITC that exists at `rate`.
SDI_API std::optional<ReceivedTimecode> read_timecode(const Packet& packet, Rational rate);

}  // namespace sdi
