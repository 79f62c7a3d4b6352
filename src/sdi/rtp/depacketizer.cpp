#include "sdi/rtp/depacketizer.h"

#include <algorithm>
#include <utility>

namespace sdi {
namespace {

/// Filling in for a lost datagram costs more than taking one. These keep that in proportion to the input.
constexpr std::size_t kMostFillDebt = 12'000;
constexpr std::size_t kFillsForEachDatagram = 2;

}  // namespace

HbrmtDepacketizer::HbrmtDepacketizer(std::optional<double> patience_seconds)
    : patience_seconds_(patience_seconds),
      reorderer_([this](const Reorderer::Delivery& delivery) { take(delivery); }) {}

void HbrmtDepacketizer::push(ConstBytes rtp, Receiver& receiver, const Arrival& arrival) {
  push(std::span(&rtp, 1), receiver, arrival);
}

void HbrmtDepacketizer::push(std::span<const ConstBytes> datagrams, Receiver& receiver,
                             const Arrival& arrival) {
  receiver_ = &receiver;
  for (const ConstBytes rtp : datagrams) {
    ++counts_.datagrams;
    const std::optional<RtpPacket> packet = parse_rtp(rtp);
    if (const std::optional<HbrmtDatagram> datagram = packet ? parse_hbrmt(*packet) : std::nullopt) {
      if (patience_code_ != datagram->code) set_patience(datagram->code);
      reorderer_.push(*packet, arrival);
    } else {
      ++counts_.invalid;
    }
  }
  flush();
}

void HbrmtDepacketizer::finish(Receiver& receiver) {
  receiver_ = &receiver;
  reorderer_.finish();
  end_words();
}

HbrmtDepacketizer::Counts HbrmtDepacketizer::counts() const {
  Counts counts = counts_;
  static_cast<Reorderer::Counts&>(counts) = reorderer_.counts();
  return counts;
}

void HbrmtDepacketizer::set_patience(HbrmtCode code) {
  Reorderer::Patience patience{.shortest_replay = 64};
  if (patience_seconds_) {
    constexpr double kHdDatagramsASecond = 135'000;
    const std::optional<Format> format = hbrmt_format_of(code);
    const double rate = format
                            ? static_cast<double>(HbrmtCut(*format).datagrams) * format->frame_rate().value()
                            : kHdDatagramsASecond;
    patience.window = static_cast<int>(std::min<double>(rate * *patience_seconds_, patience.window));
  }
  reorderer_.set_patience(patience);
  patience_code_ = code;
}

void HbrmtDepacketizer::flush() {
  if (!gathered_.empty()) receiver_->push(gathered_);
  gathered_.clear();
}

/// Flushes first, so that what the caller does comes after the words that have been gathered.
Receiver& HbrmtDepacketizer::receiver() {
  flush();
  return *receiver_;
}

void HbrmtDepacketizer::take(const Reorderer::Delivery& delivery) {
  const HbrmtDatagram datagram = parse_hbrmt(delivery.packet).value();
  if (delivery.is_first) {
    break_off(0);
    counts_frames_.reset();
    if (on_start) on_start(receiver().position());
  } else {
    bridge(datagram, delivery.lost_before);
  }
  if (datagram.code != code_) take_code(datagram.code);
  if (on_time && delivery.time && std::exchange(time_, delivery.time) != delivery.time)
    on_time(receiver().position(), *time_);
  // Delayed frames may arrive in a burst with one time. Reporting it again for each frame shows that.
  if (datagram.ends_frame) time_.reset();

  if (datagram.ends_frame) learn_cut(datagram.payload);
  const std::size_t size = datagram.ends_frame && cut_ ? cut_->last_bytes : kHbrmtPayloadBytes;
  const ConstBytes words = datagram.payload.first(std::min(size, datagram.payload.size()));
  gathered_.insert(gathered_.end(), words.begin(), words.end());
  constexpr std::size_t kMostGathered = std::size_t{128} * 1024;
  if (datagram.ends_frame || gathered_.size() > kMostGathered) flush();
  if (words.size() < size) {
    ++counts_.truncated;
    receiver().push_lost(size - words.size());
  }
  if (place_in_frame_) ++*place_in_frame_;
  if (datagram.ends_frame) place_in_frame_ = 0;
  frame_count_ = datagram.frame_count;
  has_words_ = true;
  has_ended_frame_ = datagram.ends_frame;
  fill_debt_ -= std::min(fill_debt_, kFillsForEachDatagram);
}

/// Fills in for the datagrams lost before `next`, or tells the receiver of a break if that cannot be done.
void HbrmtDepacketizer::bridge(const HbrmtDatagram& next, std::size_t lost) {
  if (lost == 0 && has_ended_frame_) {
    counts_frames_ = next.frame_count == static_cast<std::uint8_t>(frame_count_ + 1);
    return;
  }
  if (lost == 0) {
    // The sender has begun a frame without ending the last.
    if (next.frame_count != frame_count_ && counts_frames_.value_or(false)) break_off(0);
    return;
  }

  const std::optional<std::size_t> ends = frames_ended_before(next, lost);
  if (!ends) return break_off(lost * kHbrmtPayloadBytes);
  // The last datagram of a frame holds fewer words than the others, whether it came or not.
  const std::size_t bytes =
      lost * kHbrmtPayloadBytes - (cut_ ? *ends * (kHbrmtPayloadBytes - cut_->last_bytes) : 0);
  if ((cut_ && lost >= cut_->datagrams) || fill_debt_ + lost > kMostFillDebt) return break_off(bytes);
  fill_debt_ += lost;
  receiver().push_lost(bytes);
  if (place_in_frame_ && cut_) place_in_frame_ = (*place_in_frame_ + lost) % cut_->datagrams;
}

/// How many of the lost datagrams ended a frame. Nothing if `next` is not what would follow such a loss.
std::optional<std::size_t> HbrmtDepacketizer::frames_ended_before(const HbrmtDatagram& next,
                                                                  std::size_t lost) const {
  if (next.code != code_) return std::nullopt;
  const std::size_t counted =
      static_cast<std::uint8_t>(next.frame_count - frame_count_ - (has_ended_frame_ ? 1 : 0));
  if (!cut_) return 0;
  if (!place_in_frame_) return counted <= lost / cut_->datagrams + 1 ? std::optional(counted) : std::nullopt;
  const std::size_t ends = (*place_in_frame_ + lost) / cut_->datagrams;
  const bool holds_count = !counts_frames_.value_or(next.frame_count != frame_count_);
  return holds_count || counted == ends ? std::optional(ends) : std::nullopt;
}

void HbrmtDepacketizer::break_off(std::size_t lost_bytes) {
  if (!has_words_) return;
  const std::int64_t resumption = receiver().position() / 8 + static_cast<std::int64_t>(lost_bytes);
  end_words();
  receiver_->push_break(std::max<std::int64_t>(resumption - receiver_->position() / 8, 0));
  place_in_frame_.reset();
}

void HbrmtDepacketizer::end_words() {
  if (!std::exchange(has_words_, false)) return;
  // A sender that begins its frames two words early leaves the last one that much short.
  has_ended_frame_ ? receiver().push_lost(3) : receiver().pad_last_line();
}

void HbrmtDepacketizer::take_code(HbrmtCode code) {
  code_ = code;
  announced_ = hbrmt_format_of(code);
  // For two links the code does not tell RGB from YCbCr, which the receiver can.
  receiver().set_hint(announced_ && announced_->mapping == Mapping::ycbcr422_10 ? announced_ : std::nullopt);
  // A code that changes inside a frame is damaged.
  if (announced_ && (!cut_ || !has_words_ || has_ended_frame_)) cut_.emplace(*announced_);
}

/// A header can lie about the format. The number of datagrams in a frame, or else the padding, cannot.
void HbrmtDepacketizer::learn_cut(ConstBytes last_payload) {
  const auto padding =
      std::find_if(last_payload.rbegin(), last_payload.rend(), [](std::uint8_t byte) { return byte != 0; });
  const auto used = static_cast<std::size_t>(last_payload.rend() - padding);
  const auto fits_count = [&](const HbrmtCut& cut) {
    return place_in_frame_ && *place_in_frame_ + 1 == cut.datagrams;
  };
  const auto fits_padding = [&](const HbrmtCut& cut) {
    return used <= cut.last_bytes && used + 2 >= cut.last_bytes;
  };
  if (cut_ && fits_count(*cut_)) return;
  for (const Format& format : hbrmt_formats()) {
    const HbrmtCut cut(format);
    if (fits_count(cut) || fits_padding(cut)) cut_ = cut;
    if (fits_count(cut)) return;
  }
}

}  // namespace sdi
