#pragma once

#include "sdi/audio/schedule.h"

namespace sdi {

/// An audio data packet of BT.1365: one sample of one group, in the C stream.
struct HdAudioPacket {
  static constexpr std::size_t kWords = 31;

  int group = 0;  ///< Among GroupDids.
  std::uint8_t block_number = 0;
  AudioSchedule::Phase phase;
  GroupSample sample{};
  AesBits bits;
};

/// `space` is a stream of a two-lane line, and must have room.
void write_hd_audio(const HdAudioPacket& packet, Space space, std::size_t at);

enum class HdAudioState { absent, whole, corrected, damaged };

/// Reads the packet at `at`. Its ECC corrects one wrong bit in each of the eight bit planes, the header's
/// too. `packet` is set only if it is whole or corrected.
HdAudioState read_hd_audio(ConstSpace space, std::size_t at, HdAudioPacket& packet);

/// Calls `visit(HdAudioState, HdAudioPacket&, std::size_t at)` for each audio packet, damaged or not.
template <class Visit>
void for_each_hd_audio(ConstSpace space, Visit&& visit) {
  for (std::size_t at = 0; at < space.size();) {
    HdAudioPacket packet;
    const HdAudioState state = read_hd_audio(space, at, packet);
    if (state != HdAudioState::absent) visit(state, packet, at);
    at = state == HdAudioState::absent ? find_flag(space, at + 1) : at + HdAudioPacket::kWords;
  }
}

/// For synchronous 48 kHz with no delay given. Bit n of `active` is set if channel n is in use.
Packet hd_audio_control(int group, int frame_number, std::uint8_t active);

}  // namespace sdi
