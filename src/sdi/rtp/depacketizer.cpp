#include "sdi/rtp/depacketizer.h"

#include <algorithm>

namespace sdi {

HbrmtDepacketizer::HbrmtDepacketizer(std::optional<double> patience_seconds)
    : patience_seconds_(patience_seconds),
      reorderer_([this](const HbrmtDatagram& datagram, int lost_before) { take(datagram, lost_before); }) {}

void HbrmtDepacketizer::push(ConstBytes rtp, Receiver& receiver) {
  ++counts_.datagrams;
  const std::optional<HbrmtDatagram> datagram = parse_hbrmt(rtp);
  if (!datagram) {
    ++counts_.invalid;
    return;
  }
  receiver_ = &receiver;
  reorderer_.push(*datagram, window_for(datagram->code));
}

void HbrmtDepacketizer::finish(Receiver& receiver) {
  receiver_ = &receiver;
  reorderer_.finish();
  if (counts_.datagrams == counts_.invalid) return;
  // A sender that begins its frames two words early leaves the last one that much short.
  has_ended_frame_ ? receiver.push_lost(3) : receiver.pad_last_line();
}

HbrmtDepacketizer::Counts HbrmtDepacketizer::counts() const {
  Counts counts = counts_;
  static_cast<Reorderer::Counts&>(counts) = reorderer_.counts();
  return counts;
}

int HbrmtDepacketizer::window_for(HbrmtCode code) {
  if (patience_seconds_ && window_code_ != code) {
    constexpr double kHdDatagramsASecond = 135'000;
    const std::optional<Format> format = hbrmt_format_of(code);
    const double rate = format
                            ? static_cast<double>(HbrmtCut(*format).datagrams) * format->frame_rate().value()
                            : kHdDatagramsASecond;
    window_ = static_cast<int>(std::min<double>(rate * *patience_seconds_, Reorderer::kLargestWindow));
    window_code_ = code;
  }
  return window_;
}

void HbrmtDepacketizer::take(const HbrmtDatagram& datagram, int lost_before) {
  if (lost_before < 0) place_in_frame_.reset();
  if (lost_before > 0) fill_loss(lost_before, !has_ended_frame_ && datagram.frame_count != frame_count_);
  if (datagram.code != code_) {
    code_ = datagram.code;
    announced_ = hbrmt_format_of(code_);
    // For two links the code does not tell RGB from YCbCr, which the receiver can.
    receiver_->set_hint(announced_ && announced_->mapping == Mapping::ycbcr422_10 ? announced_
                                                                                  : std::nullopt);
    if (announced_ && !cut_) cut_.emplace(*announced_);
  }

  if (datagram.ends_frame) learn_cut(datagram.payload);
  const std::size_t size = datagram.ends_frame && cut_ ? cut_->last_bytes : kHbrmtPayloadBytes;
  receiver_->push(datagram.payload.first(std::min(size, datagram.payload.size())));
  if (datagram.payload.size() < size) {
    ++counts_.truncated;
    receiver_->push_lost(size - datagram.payload.size());
  }
  if (place_in_frame_) ++*place_in_frame_;
  if (datagram.ends_frame) place_in_frame_ = 0;
  frame_count_ = datagram.frame_count;
  has_ended_frame_ = datagram.ends_frame;
}

/// The last datagram of a frame holds fewer words than the others, whether it came or not.
void HbrmtDepacketizer::fill_loss(int datagrams, bool spans_frames) {
  for (int i = 0; i < datagrams; ++i) {
    const bool ends_frame =
        cut_ && (place_in_frame_ ? ++*place_in_frame_ == cut_->datagrams : spans_frames && i == 0);
    if (ends_frame && place_in_frame_) place_in_frame_ = 0;
    receiver_->push_lost(ends_frame ? cut_->last_bytes : kHbrmtPayloadBytes);
  }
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
