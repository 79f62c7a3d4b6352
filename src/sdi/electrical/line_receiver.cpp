#include "sdi/electrical/line_receiver.h"

#include <cmath>
#include <utility>

#include "sdi/electrical/signal_limits.h"

namespace sdi::electrical {

ConstBytes LineReceiver::receive(Samples samples) {
  bits_.clear();
  samples_ += static_cast<double>(samples.size());
  samples = follow(samples);
  if (!samples.empty()) take_lock(search_.push(samples));
  return bits_;
}

ConstBytes LineReceiver::finish() {
  bits_.clear();
  if (!slicer_) take_lock(search_.finish());
  if (slicer_) slicer_->finish(bits_);
  return bits_;
}

void LineReceiver::take_lock(std::optional<ClockLock> lock) {
  while (lock) {
    const ClockSearch found = std::exchange(search_, ClockSearch(sample_rate_));
    // The signal may have begun before the place where it was recognised, as within a checkfield's line.
    // Go back as far as it can be followed.
    std::size_t start = 0;
    for (std::size_t back = lock->start; back > 0;
         back = back > 1000 * lock->samples_per_bit ? back * 3 / 4 : 0) {
      start = lock->start - back;
      std::vector<std::uint8_t> ignored;
      BitSlicer trial(*lock);
      if (trial.slice(found.kept().subspan(start, back), ignored) && trial.is_healthy()) break;
      start = lock->start;
    }
    slicer_.emplace(*lock);
    ++status_.locks;
    status_.bit_rate = sample_rate_ / lock->samples_per_bit;
    status_.cable_loss =
        lock->loss * std::sqrt(2 * cable_loss_frequency(status_.bit_rate) / status_.bit_rate);
    const Samples rest = follow(found.kept().subspan(start));
    lock = rest.empty() ? std::nullopt : search_.push(rest);
  }
}

Samples LineReceiver::follow(Samples samples) {
  constexpr std::size_t kBlock = 4096;  // Stays in the first-level cache.
  while (slicer_ && !samples.empty()) {
    const Samples block = samples.first(std::min(kBlock, samples.size()));
    samples = samples.subspan(block.size());
    if (slicer_->slice(block, bits_)) continue;
    slicer_.reset();
    ++status_.losses;
  }
  return samples;
}

LineStatus LineReceiver::status() const {
  LineStatus status = status_;
  status.is_locked = slicer_.has_value();
  if (slicer_) status.bit_rate = sample_rate_ / slicer_->samples_per_bit();
  return status;
}

double LineReceiver::seconds() const {
  return (samples_ - (slicer_ ? slicer_->samples_held() : static_cast<double>(search_.kept().size()))) /
         sample_rate_;
}

}  // namespace sdi::electrical
