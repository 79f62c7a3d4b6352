#pragma once

#include <vector>

#include "sdi/audio/group.h"

namespace sdi {

/// A group's samples on one SD line (BT.1305).
struct SdAudioRun {
  static constexpr std::size_t kMostSamples = 8;

  int group = 0;  ///< 0 to 3.
  std::uint8_t block_number = 0;
  bool is_extended = false;  ///< Whether a second packet follows with the low four of 24 bits.
  std::size_t count = 0;
  std::array<GroupSample, kMostSamples> samples{};
  std::array<AesBits, kMostSamples> bits{};

  /// None for no samples.
  std::size_t words() const;
};

/// `space` must have room.
void write_sd_audio(const SdAudioRun& run, Space space, std::size_t at);

struct SdAudioFindings {
  bool has_right_parity = true;                     ///< Samples without it are silent.
  std::optional<std::size_t> block_start;           ///< The place in `samples` of channel 1's Z bit.
  std::array<AesBits, kMostPacketData / 3> bits{};  ///< Of each sample added.
};

/// Adds the samples of a whole data packet, which may leave out channels.
SdAudioFindings read_sd_audio(const PacketView& packet, std::vector<GroupSample>& samples);

/// Adds the low bits in a whole extended packet to the samples of the data packet before it.
void read_sd_extension(const PacketView& packet, std::span<GroupSample> samples);

}  // namespace sdi
