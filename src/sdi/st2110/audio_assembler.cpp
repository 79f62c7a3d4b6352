#include "sdi/st2110/audio_assembler.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "sdi/st2110/media_time.h"

namespace sdi::st2110 {

bool AudioAssembler::take(const Reorderer::Delivery& datagram, std::int64_t time) {
  const RtpPacket& packet = datagram.packet;
  if (datagram.is_first) next_timestamp_.reset();
  missing_datagrams_ += datagram.lost_before;
  if (packet.payload.empty() || packet.payload.size() % frame_bytes_ != 0) {
    ++missing_datagrams_;
    return false;
  }
  const auto samples = static_cast<std::int64_t>(packet.payload.size() / frame_bytes_);
  const std::int64_t missing = std::exchange(missing_datagrams_, 0);
  const std::int64_t hole = static_cast<std::int32_t>(packet.timestamp - next_timestamp_.value_or(0));
  constexpr int kLongestSilenceSeconds = 5;
  const std::int64_t most = std::min<std::int64_t>(missing * (std::max(samples, last_samples_) + 1),
                                                   kLongestSilenceSeconds * rate_);
  if (next_timestamp_ && hole > 0 && hole <= most) {
    give_silence(hole, time);
  } else if (!next_timestamp_ || std::abs(hole) > 1) {  // Senders that stamp from nanoseconds may be one off.
    finish();
    piece_.follows_break = true;
  }
  next_timestamp_ = packet.timestamp + samples;
  last_samples_ = samples;

  if (held_.empty()) piece_.time = time;
  held_.insert(held_.end(), packet.payload.begin(), packet.payload.end());
  if (held_.size() >= rate_ / 1000 * frame_bytes_) finish();
  return true;
}

void AudioAssembler::give_silence(std::int64_t samples, std::int64_t end) {
  finish();
  while (samples > 0) {
    const std::int64_t part = std::min<std::int64_t>(samples, rate_ / 50);
    piece_ = {.time = end - time_of(samples, {rate_}), .is_silence = true};
    held_.resize(part * frame_bytes_);
    finish();
    samples -= part;
  }
}

void AudioAssembler::finish() {
  if (held_.empty()) return;
  piece_.samples = held_;
  output_(std::exchange(piece_, {}));
  held_.clear();
}

}  // namespace sdi::st2110
