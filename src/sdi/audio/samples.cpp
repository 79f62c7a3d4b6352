#include "sdi/audio/samples.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "sdi/audio/group_places.h"

namespace sdi {

int audio_channels_of(const Format& format) {
  return carries_audio(format) ? GroupPlaces(format).count() * kGroupChannels : 0;
}

Cadence::Cadence(Rational frame_rate)
    : frames_(frame_rate.num), samples_(std::int64_t{kAudioRate} * frame_rate.den) {
  if (frames_ <= 0 || samples_ <= 0) throw Error("Audio needs a frame rate above 0.");
  const std::int64_t common = std::gcd(frames_, samples_);
  frames_ /= common;
  samples_ /= common;
}

int Cadence::number_of(std::int64_t frame) const {
  // At 59.94 Hz the sequence begins with its one short frame, which is the third here.
  const bool begins_short = frames_ == 5 && samples_ % 5 == 4;
  return static_cast<int>((frame + (begins_short ? 3 : 0)) % frames_) + 1;
}

void AudioLayout::validate(const Format& format) const {
  if (!carries_audio(format)) {
    throw Error(
        fmt::format("Audio needs a standard mode with 10-bit words on one or two lanes. This is mode={}, "
                    "packing={}, lanes={}.",
                    format.mode.name, name_of(format.packing), format.lanes));
  }
  if (depth != 16 && depth != 20 && depth != 24)
    throw Error(fmt::format("Audio is embedded with 16, 20 or 24 bits, not {}.", depth));
  const int room = GroupPlaces(format).count();
  const std::string signal = fmt::format("{} on {}", format.mode.name, multiplex_of(format).wiring);
  const std::int64_t end = first_group + (std::int64_t{channels} + kGroupChannels - 1) / kGroupChannels;
  if (map.empty() && (channels < 1 || first_group < 0 || end > room)) {
    throw Error(
        fmt::format("{} channels from group {} need groups up to {}, and {} has {}. Send fewer channels, "
                    "or lower first-group.",
                    channels, first_group + 1, end, signal, room));
  }
  if (!map.empty() && std::ssize(map) != channels) {
    throw Error(
        fmt::format("channel-map has {} numbers, and the audio has {} channels. Give one number for each.",
                    map.size(), channels));
  }
  for (const int channel : map) {
    if (channel < 1 || channel > room * kGroupChannels) {
      throw Error(fmt::format("channel-map names channel {}, and {} has channels 1 to {}.", channel, signal,
                              room * kGroupChannels));
    }
    if (std::ranges::count(map, channel) > 1)
      throw Error(fmt::format("channel-map names channel {} twice. Mix its sources first.", channel));
  }
}

void interleave(const ReceivedAudio& audio, std::span<const int> channels, std::size_t count,
                std::vector<std::int32_t>& samples) {
  samples.assign(count * channels.size(), 0);
  for (std::size_t place = 0; place < channels.size(); ++place) {
    const int channel = channels[place] - 1;
    const auto group =
        std::ranges::find(audio.groups, channel / kGroupChannels, &ReceivedAudio::Group::number);
    if (channel < 0 || group == audio.groups.end()) continue;
    for (std::size_t i = 0; i < std::min(count, group->samples.size()); ++i)
      samples[i * channels.size() + place] = group->samples[i][channel % kGroupChannels];
  }
}

}  // namespace sdi
