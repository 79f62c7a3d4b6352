#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "sdi/raster/format.h"

// Embedded audio as an Embedder takes it and an Extractor gives it. Samples are in the top 24 bits of 32.

namespace sdi {

inline constexpr int kAudioRate = 48000;
/// Channels travel in groups. Groups count from 0, and embedded channels from 1.
inline constexpr int kGroupChannels = 4;
inline constexpr int kMaxGroups = 8;
inline constexpr int kMaxChannels = kMaxGroups * kGroupChannels;

/// The channels that `format` has room for: 8, 16 or 32, or 0 if it carries no audio.
SDI_API int audio_channels_of(const Format& format);

/// How 48 kHz samples divide among frames: 1602, 1601, 1602, 1601, 1602 at 29.97 Hz. Frames count from 0.
class SDI_API Cadence {
 public:
  /// `frame_rate` is Format::frame_rate(). Throws Error unless it is above 0.
  explicit Cadence(Rational frame_rate);

  /// `samples()` fill `frames()` exactly.
  std::int64_t frames() const { return frames_; }
  std::int64_t samples() const { return samples_; }

  std::int64_t first_sample(std::int64_t frame) const { return (frame * samples_ + frames_ / 2) / frames_; }
  /// Of each channel.
  int samples_in(std::int64_t frame) const {
    return static_cast<int>(first_sample(frame + 1) - first_sample(frame));
  }
  /// The frame's place in the sequence as control packets number it, from 1.
  int number_of(std::int64_t frame) const;

 private:
  std::int64_t frames_;
  std::int64_t samples_;
};

/// Which channels to fill, and how.
struct SDI_API AudioLayout {
  int channels = 2;
  int first_group = 0;              ///< Without a map the channels replace whole groups, from this one.
  int depth = 24;                   ///< 16, 20 or 24. SD sends 24 with extended packets.
  std::uint32_t non_pcm_pairs = 0;  ///< Bit n marks channels 2n and 2n + 1 of the samples as data.
  std::vector<int> map{};           ///< The embedded channel that each replaces. All others stay.

  /// Throws Error unless `format` has these channels.
  void validate(const Format& format) const;
  bool operator==(const AudioLayout&) const = default;
};

/// The audio to put in one frame.
struct AudioFrame {
  AudioLayout layout;
  std::int64_t number = 0;                ///< Of the frame, from 0.
  std::span<const std::int32_t> samples;  ///< Interleaved: Cadence::samples_in(number) of each channel.
};

/// A sample of each of a group's channels.
using GroupSample = std::array<std::int32_t, kGroupChannels>;

/// The audio that one frame held. Samples that were lost are silent.
struct ReceivedAudio {
  struct Group {
    int number;
    std::vector<GroupSample> samples;
    unsigned non_pcm_pairs = 0;  ///< As the channel status says, with pair n in bit n.
  };

  std::vector<Group> groups;     ///< Those present, in order. All have the same number of samples.
  int rate = kAudioRate;         ///< As control packets give it.
  bool has_more_groups = false;  ///< The signal has more than kMaxGroups.

  /// The samples of each channel.
  std::size_t size() const { return groups.empty() ? 0 : groups.front().samples.size(); }
};

/// Makes `samples` hold `count` of each of the embedded `channels`. Those that `audio` lacks are silent.
SDI_API void interleave(const ReceivedAudio& audio, std::span<const int> channels, std::size_t count,
                        std::vector<std::int32_t>& samples);

}  // namespace sdi
