#pragma once

#include <deque>

#include "sdi/audio/channel_status.h"
#include "sdi/audio/group.h"

namespace sdi {

/// A block of channel status for a group, with channel n's in bit n.
using GroupStatus = std::array<std::uint8_t, ChannelStatus::kBits>;

/// Replaces some channels of a group whose others stay as they came, sample for sample and bit for bit.
/// A source's count of samples in a frame may differ from ours, so the new ones wait in a short queue.
class SharedGroup {
 public:
  void give(const GroupSample& sample) { given_.push_back(sample); }
  /// Puts the next of the given samples in `channels`, a mask. If there is none, the last is held.
  void merge(GroupSample& sample, AesBits& bits, std::uint8_t channels, const GroupStatus& status);
  /// Ends a frame. Returns the samples dropped, of those that have waited too long.
  int drop_backlog();

  // For SD, whose packets are made anew.
  std::deque<std::pair<GroupSample, AesBits>> merged;
  bool is_extended = false;

 private:
  std::deque<GroupSample> given_;
  GroupSample last_{};
  std::array<int, kGroupPairs> status_positions_{};
};

}  // namespace sdi
