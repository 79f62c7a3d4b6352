#include "sdi/anc/timecode.h"

#include <array>

#include "sdi/anc/timecode_runs.h"

namespace sdi {
namespace {

constexpr std::size_t kTimecodeWords = 16;
constexpr int kDropFrameBit = 10;

/// A number's units are at `bit` of the 64, and its tens a byte further on.
struct TimecodeDigits {
  int Timecode::*member;
  int bit;
  unsigned tens_mask;
};

constexpr std::array<TimecodeDigits, 4> kTimecodeDigits{{{&Timecode::frames, 0, 3},
                                                         {&Timecode::seconds, 16, 7},
                                                         {&Timecode::minutes, 32, 7},
                                                         {&Timecode::hours, 48, 3}}};

int field_mark_bit(Rational rate) { return counting_rate(rate) % 25 == 0 ? 59 : 27; }

std::optional<Packet> packet_of_timecode(const Timecode& timecode, Rational rate, int field, bool is_ltc) {
  if (!exists_at(timecode, rate)) return std::nullopt;
  Timecode sent = timecode;
  if (counts_pairs(rate)) {
    field = timecode.frames % 2;
    sent.frames /= 2;
  }
  std::uint64_t bits = static_cast<std::uint64_t>(field) << field_mark_bit(rate);
  if (timecode.is_drop_frame && can_drop_frames(rate)) bits |= 1U << kDropFrameBit;
  for (const TimecodeDigits& digits : kTimecodeDigits) {
    const auto value = static_cast<std::uint64_t>(sent.*digits.member);
    bits |= (value % 10 | value / 10 << 8) << digits.bit;
  }

  const auto kind =
      is_ltc ? 0U : static_cast<unsigned>(field == 0 ? TimecodeKind::vitc1 : TimecodeKind::vitc2);
  std::array<std::uint8_t, kTimecodeWords> bytes{};
  for (std::size_t i = 0; i < bytes.size(); ++i)
    bytes[i] = static_cast<std::uint8_t>((bits >> (4 * i) & 0xF) << 4 | (kind >> i & 1) << 3);
  return packet_of_bytes(kTimecodeDid, kTimecodeDid, bytes);
}

}  // namespace

std::optional<Packet> timecode_packet(const Timecode& timecode, Rational rate, int field) {
  return packet_of_timecode(timecode, rate, field, false);
}

std::optional<Packet> ltc_packet(const Timecode& timecode, Rational rate) {
  return packet_of_timecode(timecode, rate, 0, true);
}

std::optional<ReceivedTimecode> read_timecode(const Packet& packet, Rational rate) {
  if (!is_packet_type(packet, kTimecodeDid, kTimecodeDid) || packet.data.size() != kTimecodeWords)
    return std::nullopt;
  std::uint64_t bits = 0;
  unsigned kind = 0;
  for (std::size_t i = 0; i < kTimecodeWords; ++i) {
    bits |= std::uint64_t{packet.data[i] >> 4 & 0xFU} << (4 * i);
    if (i < 8) kind |= (packet.data[i] >> 3 & 1U) << i;
  }
  if (kind > static_cast<unsigned>(TimecodeKind::vitc2)) return std::nullopt;

  ReceivedTimecode received{{}, static_cast<TimecodeKind>(kind)};
  Timecode& timecode = received.timecode;
  for (const TimecodeDigits& digits : kTimecodeDigits) {
    const std::uint64_t units = bits >> digits.bit & 0xF;
    if (units > 9) return std::nullopt;
    timecode.*digits.member = static_cast<int>(units + 10 * (bits >> (digits.bit + 8) & digits.tens_mask));
  }
  timecode.is_drop_frame = (bits >> kDropFrameBit & 1) != 0 && can_drop_frames(rate);
  if (counts_pairs(rate)) {
    const bool is_second = (bits >> field_mark_bit(rate) & 1) != 0 || received.kind == TimecodeKind::vitc2;
    timecode.frames = 2 * timecode.frames + (is_second ? 1 : 0);
  }
  if (!exists_at(timecode, rate)) return std::nullopt;
  return received;
}

}  // namespace sdi
