#include "sdi/st2110/anc_assembler.h"

#include <algorithm>
#include <utility>

namespace sdi::st2110 {
namespace {

/// For senders that leave F at 0: the vertical blanking of the second field at 525, 625 and 1125 lines.
bool opens_second_field(const AncPacket& packet) {
  constexpr std::array<LineRange, 3> kLines{{{266, 282}, {313, 335}, {564, 583}}};
  return std::ranges::any_of(kLines,
                             [&](LineRange lines) { return lines.contains(static_cast<int>(packet.line)); });
}

}  // namespace

AncAssembler::AncAssembler(std::optional<Rational> rate, std::function<void(const Frame&)> output)
    : output_(std::move(output)) {
  if (rate) period_ = time_of(1, *rate);
}

bool AncAssembler::take(const Reorderer::Delivery& datagram, std::int64_t time) {
  if (datagram.is_first) {
    finish();
    has_two_fields_ = false;
  }
  std::optional<AncPayload> payload = parse_anc(datagram.packet.payload);
  has_lost_ |= datagram.lost_before > 0 || !payload;
  if (!payload) return false;
  if (field_ &&
      (time != field_->time || payload->field != flag_ || field_->packets.size() > kMostAncPackets)) {
    field_->is_damaged |= has_lost_;
    end_field();
  }
  if (!field_) field_ = {time, period_};
  flag_ = payload->field;
  field_->is_damaged |= has_lost_ || !payload->is_whole;
  std::ranges::move(payload->packets, std::back_inserter(field_->packets));
  // What was lost may have been the end of the frame that waits.
  if (frame_) frame_->is_damaged |= has_lost_;
  has_lost_ = false;
  if (datagram.packet.marker) end_field();
  return payload->is_whole;
}

void AncAssembler::end_field() {
  std::optional<Frame> field = std::exchange(field_, std::nullopt);
  if (!field) return;
  // Without a rate, 24 frames a second is taken as the slowest.
  const std::int64_t longest_field = period_.value_or(kSecond / 24) * 3 / 4;
  const bool is_in_time =
      frame_ && field->time >= frame_->time - kMillisecond && field->time < frame_->time + longest_field;
  const AncPackets& packets = field->packets;
  const bool is_second =
      flag_ != AncField::unspecified ? flag_ == AncField::second
      : packets.empty()
          ? is_in_time
          : std::ranges::all_of(
                packets, [](const AncPacket& packet) { return !packet.has_line() || packet.line >= 266; }) &&
                (is_in_time || std::ranges::any_of(packets, opens_second_field));
  has_two_fields_ |= is_second || flag_ == AncField::first;
  if (is_second && is_in_time) {
    std::ranges::move(field->packets, std::back_inserter(frame_->packets));
    frame_->is_damaged |= field->is_damaged;
    if (!period_ && field->time > frame_->time + kMillisecond)
      frame_->duration = 2 * (field->time - frame_->time);
  } else {
    end_frame();
    // Its first field is lost, or has gone out alone.
    if (is_second && period_) field->duration = *period_ / 2;
    frame_ = std::move(field);
  }
  if (is_second || !has_two_fields_) end_frame();
}

void AncAssembler::end_frame() {
  if (const std::optional<Frame> frame = std::exchange(frame_, std::nullopt)) output_(*frame);
}

void AncAssembler::finish() {
  end_field();
  end_frame();
}

}  // namespace sdi::st2110
