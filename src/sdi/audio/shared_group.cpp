#include "sdi/audio/shared_group.h"

#include <algorithm>

namespace sdi {

void SharedGroup::merge(GroupSample& sample, AesBits& bits, std::uint8_t channels,
                        const GroupStatus& status) {
  if (!given_.empty()) {
    last_ = given_.front();
    given_.pop_front();
  }
  for (int channel = 0; channel < kGroupChannels; ++channel) {
    if ((channels >> channel & 1) != 0) sample[channel] = last_[channel];
  }
  bits.invalid &= ~channels;
  bits.user &= ~channels;
  for (int pair = 0; pair < kGroupPairs; ++pair) {
    const unsigned ours = channels & 3U << (2 * pair);
    int& position = status_positions_[pair];
    // A pair has one Z bit, so the new status keeps step with the old. A pair that was unused has none.
    if (ours != 0 && position == ChannelStatus::kBits) bits.block_starts |= 1U << pair;
    if ((bits.block_starts >> pair & 1) != 0 || position == ChannelStatus::kBits) position = 0;
    bits.status = static_cast<std::uint8_t>((bits.status & ~ours) | (status[position++] & ours));
  }
}

int SharedGroup::drop_backlog() {
  static constexpr std::ptrdiff_t kMostWaiting = 16;
  const auto trim = [](auto& queue) {
    const std::ptrdiff_t excess = std::max<std::ptrdiff_t>(std::ssize(queue) - kMostWaiting, 0);
    queue.erase(queue.begin(), queue.begin() + excess);
    return static_cast<int>(excess);
  };
  return std::max(trim(given_), trim(merged));
}

}  // namespace sdi
