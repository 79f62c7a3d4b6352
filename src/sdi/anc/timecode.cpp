#include "sdi/anc/timecode.h"

#include <algorithm>
#include <cmath>
#include <utility>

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

int counting_rate(Rational rate) { return static_cast<int>(std::min(std::round(rate.value()), 1000.0)); }
bool counts_pairs(Rational rate) { return counting_rate(rate) > 30; }
bool can_drop_frames(Rational rate) { return rate == Rational{30000, 1001} || rate == Rational{60000, 1001}; }
int field_mark_bit(Rational rate) { return counting_rate(rate) % 25 == 0 ? 59 : 27; }

bool exists_at(const Timecode& timecode, Rational rate) {
  const auto is_below = [](int value, int limit) { return value >= 0 && value < limit; };
  return is_below(timecode.hours, 24) && is_below(timecode.minutes, 60) && is_below(timecode.seconds, 60) &&
         is_below(timecode.frames, std::min(counting_rate(rate), 60));
}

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

Timecode first_of_pair(Timecode timecode) {
  timecode.frames &= ~1;
  return timecode;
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

Timecode TimecodeConverter::convert(const Timecode& timecode, Rational from, Rational to) {
  const int in = counting_rate(from);
  const int out = counting_rate(to);
  if (in == out || in < 1 || out < 1 || timecode.frames >= in ||
      !exists_at(Timecode{timecode.hours, timecode.minutes, timecode.seconds}, to))
    return timecode;
  const bool drops = timecode.is_drop_frame && can_drop_frames(to);
  const auto existing = [&](int frame) {
    const int minute = frame / (60 * out);
    return drops && minute % 10 != 0 ? std::max(frame, minute * 60 * out + out / 15) : frame;
  };

  // Count on while that stays within the time of the given frame, give or take what an odd ratio needs.
  const int second = (timecode.hours * 60 + timecode.minutes) * 60 + timecode.seconds;
  const int first = existing(second * out + timecode.frames * out / in);
  const int last = second * out + ((timecode.frames + 1) * out - 1) / in;
  const int slack = out % in == 0 || in % out == 0 ? 0 : 1;
  int frame = first;
  if (last_frame_) {
    const int next = existing(*last_frame_ + 1);
    const bool is_near = next >= first - slack && next <= last + slack;
    frame = is_near ? next : (timecode == last_given_ ? *last_frame_ : first);
  }
  last_given_ = timecode;
  last_frame_ = frame;
  return {frame / out / 3600 % 24, frame / out / 60 % 60, frame / out % 60, frame % out, drops};
}

std::optional<Timecode> TimecodeChooser::choose(std::span<const ReceivedTimecode> found, Rational rate) {
  const std::optional<Timecode> last = std::exchange(last_ltc_, std::nullopt);
  const auto vitc =
      std::ranges::find_if(found, [](const ReceivedTimecode& one) { return one.kind != TimecodeKind::ltc; });
  if (vitc != found.end()) return vitc->timecode;
  if (!counts_pairs(rate)) return found.empty() ? std::nullopt : std::optional(found.front().timecode);

  if (!found.empty()) last_ltc_ = found.front().timecode;
  if (last && first_of_pair(last_ltc_.value_or(*last)) == first_of_pair(*last)) {
    // In LTC the place of the field mark may hold a polarity bit instead.
    has_field_marks_ = last_ltc_ && last_ltc_ != last;
    Timecode second = *last;
    second.frames |= 1;
    return second;
  }
  return last_ltc_ && !has_field_marks_ ? first_of_pair(*last_ltc_) : last_ltc_;
}

}  // namespace sdi
