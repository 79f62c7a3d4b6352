#pragma once

#include <array>
#include <cstdint>

#include "sdi/anc/spaces.h"

namespace sdi {

inline constexpr int kAudioRate = 48000;
inline constexpr int kGroupChannels = 4;
inline constexpr int kLinkGroups = 4;
/// Groups count from 0. Those from 4 on are link B's (BT.1120 Part 2 §4.5.7).
inline constexpr int kMaxGroups = kLinkGroups * kPairLinks;

/// A sample of each of a group's channels, in the top 24 bits.
using GroupSample = std::array<std::int32_t, kGroupChannels>;

/// What AES3 sends beside a GroupSample. The V and U bits are always 0.
struct AesBits {
  bool starts_block = false;  ///< Z.
  std::uint8_t status = 0;    ///< C, of channel n in bit n.
};

constexpr bool carries_audio(const Format& format) {
  return carries_packets(format) && !format.mode.is_custom();
}

/// The data block number that follows `number`: 1 to 255, then 1 again.
constexpr std::uint8_t next_block_number(std::uint8_t number) { return number % 255 + 1; }

/// The DIDs of one kind of packet, for groups 0 to 3.
struct GroupDids {
  std::array<std::uint8_t, kLinkGroups> dids;

  constexpr Word word(int group) const { return parity_word(dids[group % kLinkGroups]); }
  /// -1 if `did` is of another kind.
  constexpr int group_of(Word did) const {
    for (int group = 0; group < kLinkGroups; ++group) {
      if ((did & 0xFF) == dids[group]) return group;
    }
    return -1;
  }
};

// BT.1365.
inline constexpr GroupDids kHdDataDids{{0xE7, 0xE6, 0xE5, 0xE4}};
inline constexpr GroupDids kHdControlDids{{0xE3, 0xE2, 0xE1, 0xE0}};
// BT.1305.
inline constexpr GroupDids kSdDataDids{{0xFF, 0xFD, 0xFB, 0xF9}};
inline constexpr GroupDids kSdExtendedDids{{0xFE, 0xFC, 0xFA, 0xF8}};
inline constexpr GroupDids kSdControlDids{{0xEF, 0xEE, 0xED, 0xEC}};

}  // namespace sdi
