#pragma once

#include <optional>

#include "sdi/anc/packet.h"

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
std::optional<Packet> timecode_packet(const Timecode& timecode, Rational rate, int field);

/// The same as LTC, which is sent once a picture.
std::optional<Packet> ltc_packet(const Timecode& timecode, Rational rate);

/// Nothing unless `packet` holds LTC or VITC that exists at `rate`.
std::optional<ReceivedTimecode> read_timecode(const Packet& packet, Rational rate);

/// Counts the timecode of successive pictures at another rate, as after frames were repeated or dropped.
class TimecodeConverter {
 public:
  Timecode convert(const Timecode& timecode, Rational from, Rational to);

 private:
  Timecode last_given_;
  std::optional<int> last_frame_;  ///< Of the day.
};

/// Picks the timecode of successive pictures from their packets.
class TimecodeChooser {
 public:
  /// VITC goes before LTC. Above 30 Hz, LTC may be the same for both pictures of a pair, or be only in the
  /// first.
  std::optional<Timecode> choose(std::span<const ReceivedTimecode> found, Rational rate);

 private:
  std::optional<Timecode> last_ltc_;
  bool has_field_marks_ = true;
};

}  // namespace sdi
