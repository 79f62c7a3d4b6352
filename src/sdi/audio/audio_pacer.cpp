#include "sdi/audio/audio_pacer.h"

#include <algorithm>
#include <cstdlib>

namespace sdi {
namespace {

/// Times follow the count of samples, and so have no gaps, while that is within this of the frame's.
constexpr Nanoseconds kMostFromFrame = 1'000'000;
/// Where the tolerance ends up for a stream that drifts. It is above the jitter of frame times.
constexpr Nanoseconds kTightTolerance = 4'000'000;
constexpr std::int64_t kMostSingleSlips = 48;

bool holds_data(const ReceivedAudio::Group& group, int channel, std::uint32_t non_pcm_pairs) {
  return (non_pcm_pairs >> (group.number * kGroupPairs + channel / 2) & 1) != 0;
}

/// The sample most like the one before it. All PCM channels share it, so that they stay in phase.
std::size_t calmest_place(const ReceivedAudio& audio, std::uint32_t non_pcm_pairs) {
  std::vector<std::int64_t> changes(audio.size());
  for (const ReceivedAudio::Group& group : audio.groups) {
    for (int channel = 0; channel < kGroupChannels; ++channel) {
      if (holds_data(group, channel, non_pcm_pairs)) continue;
      for (std::size_t i = 1; i < changes.size(); ++i)
        changes[i] += std::abs(std::int64_t{group.samples[i][channel]} - group.samples[i - 1][channel]);
    }
  }
  return std::min_element(changes.begin() + 1, changes.end()) - changes.begin();
}

/// The last sample of a pair's longest run of zeros.
std::size_t place_between_bursts(std::span<const GroupSample> samples, int left, std::size_t otherwise) {
  std::size_t longest = 0;
  for (std::size_t i = 0, run = 0; i < samples.size(); ++i) {
    run = (samples[i][left] | samples[i][left + 1]) == 0 ? run + 1 : 0;
    if (run > longest) otherwise = i;
    longest = std::max(longest, run);
  }
  return otherwise;
}

/// Doubles or drops one sample of each channel.
void slip_once(ReceivedAudio& audio, bool adds, std::uint32_t non_pcm_pairs) {
  const std::size_t calmest = calmest_place(audio, non_pcm_pairs);
  for (ReceivedAudio::Group& group : audio.groups) {
    const std::vector<GroupSample> old = group.samples;
    group.samples.resize(adds ? old.size() + 1 : old.size() - 1);
    for (int channel = 0; channel < kGroupChannels; ++channel) {
      const std::size_t place = holds_data(group, channel, non_pcm_pairs)
                                    ? place_between_bursts(old, channel & ~1, calmest)
                                    : calmest;
      for (std::size_t i = adds ? place + 1 : place; i < group.samples.size(); ++i)
        group.samples[i][channel] = old[adds ? i - 1 : i + 1][channel];
    }
  }
}

}  // namespace

std::optional<AudioPacer::Span> AudioPacer::hole_before(Span frame) const {
  const Nanoseconds length = frame.time - frames_end_.value_or(frame.time);
  if (length < frame.duration / 2 || length <= 0 || length > kLongestHole) return std::nullopt;
  return Span{frame.time - length, length};
}

AudioPacer::Piece AudioPacer::pace(Span frame, std::optional<std::size_t> samples, int rate,
                                   Nanoseconds tolerance) {
  Piece piece;
  piece.is_discontinuous =
      !frames_end_ || rate != rate_ ||
      std::abs(frame.time - *frames_end_) > std::max(frame.duration / 2, kTightTolerance);
  if (piece.is_discontinuous) {
    rate_ = rate;
    origin_ = frame.time;
    count_ = 0;
  }
  frames_end_ = frame.time + frame.duration;
  const Nanoseconds lead = counted_time() - frame.time;
  piece.time = std::max<Nanoseconds>(frame.time + std::clamp(lead, -kMostFromFrame, kMostFromFrame), 0);

  std::int64_t count = 0;
  if (samples) {
    const Nanoseconds allowed = std::max(tolerance - tightening_, std::min(tolerance, kTightTolerance));
    count = static_cast<std::int64_t>(*samples);
    piece.slipped = std::max(count_in(std::clamp(lead, -allowed, allowed) - lead, {rate}), -count);
    count += piece.slipped;
    if (piece.slipped != 0 || tightening_ > 0)
      tightening_ = std::min(tightening_ + duration_of(1, {rate}), tolerance);
  } else {
    // Silence takes up what drift it can.
    const Nanoseconds most = std::max(kMostFromFrame, std::abs(lead) - tolerance);
    count = std::max<std::int64_t>(count_in(frame.duration - std::clamp(lead, -most, most), {rate}), 0);
  }
  const Nanoseconds start = counted_time();
  count_ += count;
  piece.samples = static_cast<std::size_t>(count);
  piece.duration = counted_time() - start;
  return piece;
}

void slip(ReceivedAudio& audio, std::int64_t count, std::uint32_t non_pcm_pairs) {
  const auto size = static_cast<std::int64_t>(audio.size());
  if (std::abs(count) <= std::min(kMostSingleSlips, size / 4)) {
    for (std::int64_t i = 0; i < std::abs(count); ++i) slip_once(audio, count > 0, non_pcm_pairs);
    return;
  }
  for (ReceivedAudio::Group& group : audio.groups) {
    std::vector<GroupSample>& samples = group.samples;
    samples.erase(samples.begin(), samples.begin() + std::clamp<std::int64_t>(-count, 0, size));
    samples.insert(samples.begin(), std::max<std::int64_t>(count, 0), GroupSample{});
  }
}

}  // namespace sdi
