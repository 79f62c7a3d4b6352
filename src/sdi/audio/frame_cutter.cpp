#include "sdi/audio/frame_cutter.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace sdi {

FrameSlot FrameSlot::at(std::optional<Nanoseconds> time, const Format& format,
                        const std::optional<FrameSlot>& previous) {
  const Rational rate = format.frame_rate();
  const Nanoseconds period = duration_of(1, rate);
  FrameSlot slot;
  slot.start = time.value_or(previous ? std::min(previous->end, kLongestTime) : 0);
  slot.end = slot.start + period;
  if (!carries_audio(format)) return slot;

  const std::int64_t position = count_in(slot.start, {kAudioRate});
  if (previous && previous->samples > 0 && std::abs(slot.start - previous->end) < period / 2) {
    slot.first_sample = previous->first_sample + previous->samples;
    slot.number = previous->number + 1;
  } else {
    slot.first_sample = position - (previous ? previous->skew : 0);
    slot.number = count_in(slot.start, rate);
  }
  const Cadence cadence(rate);
  slot.skew = position - slot.first_sample;
  slot.number = (slot.number % cadence.frames() + cadence.frames()) % cadence.frames();
  slot.samples = cadence.samples_in(slot.number);
  return slot;
}

void FrameCutter::set_channels(int channels) {
  if (is_open_ && channels != channels_) {
    const std::size_t count = samples_.size() / channels_;
    std::vector<std::int32_t> samples(count * channels);
    for (std::size_t i = 0; i < count; ++i)
      std::copy_n(&samples_[i * channels_], std::min(channels, channels_), &samples[i * channels]);
    samples_ = std::move(samples);
  }
  channels_ = channels;
}

void FrameCutter::open(const FrameSlot& slot) {
  if (channels_ == 0 || std::exchange(is_open_, true)) return;
  samples_.assign(static_cast<std::size_t>(slot.samples) * channels_, 0);
  filled_ = taken_ = 0;
}

std::int64_t FrameCutter::position_of(const Run& run, const FrameSlot& slot) {
  if (!run.time) return next_position_.value_or(slot.first_sample);
  // Less than half a frame may be the frames' jitter.
  if (std::abs(slot.skew - skew_) >= slot.samples / 2) skew_ = slot.skew;
  const std::int64_t position = count_in(*run.time, {kAudioRate});
  const std::int64_t allowed = std::max<std::int64_t>(count_in(run.tolerance, {kAudioRate}), 1);
  // Sound that drifts along with the frames is in step with them.
  for (const std::int64_t skew : {skew_, slot.skew}) {
    if (!next_position_ || std::abs(position - skew - *next_position_) > allowed) continue;
    skew_ = skew;
    return *next_position_;
  }
  return position - skew_;
}

FrameCutter::Cut FrameCutter::cut(const Run& run, const FrameSlot& slot) {
  open(slot);
  const std::int64_t position = position_ ? *position_ : position_.emplace(position_of(run, slot));
  const std::int64_t run_end = position + run.size;
  const std::int64_t slot_end = slot.first_sample + slot.samples;
  Cut cut{.ends_run = run_end <= slot_end, .ends_slot = run_end >= slot_end};

  const std::int64_t first = std::max(position, slot.first_sample + taken_);
  if (const std::int64_t count = std::min(run_end, slot_end) - first; count > 0 && !run.is_gap) {
    cut.first = first - position;
    cut.to = std::span(samples_).subspan((first - slot.first_sample) * channels_, count * channels_);
    used_ += count;
    filled_ += count;
  }
  if (cut.ends_run) {
    if (!run.is_gap) counts_.dropped += std::max<std::int64_t>(run.size - used_, 0);
    next_position_ = run_end;
    position_.reset();
    used_ = 0;
  }
  return cut;
}

void FrameCutter::take(const FrameSlot& slot, int end, int channels, std::span<std::int32_t> to) {
  open(slot);
  for (; is_open_ && taken_ < std::min(end, slot.samples); ++taken_) {
    const auto index = static_cast<std::size_t>(taken_);
    std::copy_n(&samples_[index * channels_], std::min(channels, channels_), &to[index * channels]);
  }
}

void FrameCutter::finish(const FrameSlot& slot) {
  open(slot);
  is_open_ = false;
  counts_.silent += std::max<std::int64_t>(slot.samples - filled_, 0);
}

FrameCutter::Counts FrameCutter::take_counts() { return std::exchange(counts_, {}); }

void FrameCutter::flush() {
  is_open_ = false;
  position_.reset();
  next_position_.reset();
  used_ = 0;
  skew_ = 0;
}

}  // namespace sdi
