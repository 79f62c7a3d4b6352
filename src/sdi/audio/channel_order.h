#pragma once

#include <vector>

#include "sdi/audio/group.h"

namespace sdi {

/// The channels of a stream, in an order that never changes: a group that goes keeps its place, and one that
/// comes is added after the others.
class ChannelOrder {
 public:
  /// Learns from the next frame.
  void follow(const ReceivedAudio& audio, bool is_damaged);

  /// Embedded channel numbers, from 1.
  const std::vector<int>& channels() const { return channels_; }
  /// Group n is in bit n.
  std::uint32_t present_groups() const { return present_; }
  /// Channels 2n + 1 and 2n + 2 are in bit n. They hold data if their channel status says so, or for a second
  /// after the start of a burst (SMPTE ST 337), since much equipment sends Dolby E under the status of PCM.
  std::uint32_t non_pcm_pairs() const { return non_pcm_; }
  bool is_pcm(int channel) const { return (non_pcm_ >> ((channel - 1) / 2) & 1) == 0; }

 private:
  void follow_data(const ReceivedAudio::Group& group);

  std::vector<int> channels_;
  std::uint32_t present_ = 0;
  std::uint32_t in_last_frame_ = 0;
  std::uint32_t non_pcm_ = 0;
  std::array<std::int64_t, kMaxChannels / 2> data_samples_left_{};
};

}  // namespace sdi
