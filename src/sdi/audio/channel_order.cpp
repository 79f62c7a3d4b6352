#include "sdi/audio/channel_order.h"

#include <algorithm>

namespace sdi {
namespace {

/// Pa and Pb of SMPTE ST 337, for 16, 20 and 24 bits.
constexpr std::array<std::pair<std::uint32_t, std::uint32_t>, 3> kBurstPreambles{
    {{0xF8720000, 0x4E1F0000}, {0x6F872000, 0x54E1F000}, {0x96F87200, 0xA54E1F00}}};

/// Bursts have zeros between them, without which 16-bit noise would pass for one about once a day.
bool has_burst(std::span<const GroupSample> samples, int left) {
  bool follows_zeros = true;
  for (const GroupSample& sample : samples) {
    const std::pair<std::uint32_t, std::uint32_t> words(sample[left], sample[left + 1]);
    const bool is_zero = (words.first | words.second) == 0;
    if (follows_zeros && !is_zero && std::ranges::count(kBurstPreambles, words) > 0) return true;
    follows_zeros = is_zero;
  }
  return false;
}

}  // namespace

void ChannelOrder::follow(const ReceivedAudio& audio, bool is_damaged) {
  std::uint32_t here = 0;
  for (const ReceivedAudio::Group& group : audio.groups) here |= 1U << group.number;
  // Damage may hide a group or make one up, so then it takes two frames to tell.
  const std::uint32_t trusted = is_damaged && !channels_.empty() ? ~(here ^ in_last_frame_) : ~0U;
  present_ = (here & trusted) | (present_ & ~trusted);
  in_last_frame_ = here;

  for (const ReceivedAudio::Group& group : audio.groups) {
    if ((present_ >> group.number & 1) == 0) continue;
    follow_data(group);
    const int first = group.number * kGroupChannels + 1;
    if (std::ranges::count(channels_, first) > 0) continue;
    for (int i = 0; i < kGroupChannels; ++i) channels_.push_back(first + i);
  }
}

void ChannelOrder::follow_data(const ReceivedAudio::Group& group) {
  for (int pair = 0; pair < kGroupPairs; ++pair) {
    const int number = group.number * kGroupPairs + pair;
    std::int64_t& left = data_samples_left_[number];
    left = has_burst(group.samples, 2 * pair) ? kAudioRate : left - std::ssize(group.samples);
    const bool is_data = left > 0 || (group.non_pcm_pairs >> pair & 1) != 0;
    non_pcm_ = (non_pcm_ & ~(1U << number)) | (is_data ? 1U : 0U) << number;
  }
}

}  // namespace sdi
