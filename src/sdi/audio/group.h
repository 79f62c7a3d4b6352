#pragma once

#include <array>
#include <cstdint>

#include "sdi/anc/spaces.h"
#include "sdi/audio/samples.h"

namespace sdi {

inline constexpr int kGroupPairs = kGroupChannels / 2;
/// BT.1305 and BT.1365 have four groups on a link, and SMPTE ST 299-2 four more.
inline constexpr int kLinkGroups = 4;

/// What AES3 sends beside a GroupSample, with pair or channel n in bit n.
struct AesBits {
  static constexpr std::uint8_t kBothPairs = 3;

  std::uint8_t block_starts = 0;  ///< Z, of each pair.
  std::uint8_t status = 0;        ///< C.
  std::uint8_t user = 0;          ///< U.
  std::uint8_t invalid = 0;       ///< V.

  /// V, U and C of one channel, from bit 0 as both kinds of packet hold them.
  constexpr std::uint32_t of_channel(std::size_t channel) const {
    return (invalid >> channel & 1U) | (user >> channel & 1U) << 1 | (status >> channel & 1U) << 2;
  }
  constexpr void add_channel(std::size_t channel, std::uint32_t bits) {
    invalid |= (bits & 1) << channel;
    user |= (bits >> 1 & 1) << channel;
    status |= (bits >> 2 & 1) << channel;
  }
};

constexpr bool carries_audio(const Format& format) {
  return carries_packets(format) && !format.mode.is_custom();
}

/// The data block number that follows `number`: 1 to 255, then 1 again.
constexpr std::uint8_t next_block_number(std::uint8_t number) { return number % 255 + 1; }

/// The DIDs of one kind of packet, by the group that they name on their link.
struct GroupDids {
  std::array<std::uint8_t, kMaxGroups> dids;

  constexpr Word word(int group) const { return parity_word(dids[group]); }
  /// -1 if `did` is of another kind.
  constexpr int group_of(Word did) const {
    for (int group = 0; group < kMaxGroups && dids[group] != 0; ++group) {
      if ((did & 0xFF) == dids[group]) return group;
    }
    return -1;
  }
};

// BT.1365, and SMPTE ST 299-2.
inline constexpr GroupDids kHdDataDids{{0xE7, 0xE6, 0xE5, 0xE4, 0xA7, 0xA6, 0xA5, 0xA4}};
inline constexpr GroupDids kHdControlDids{{0xE3, 0xE2, 0xE1, 0xE0, 0xA3, 0xA2, 0xA1, 0xA0}};
// BT.1305.
inline constexpr GroupDids kSdDataDids{{0xFF, 0xFD, 0xFB, 0xF9}};
inline constexpr GroupDids kSdExtendedDids{{0xFE, 0xFC, 0xFA, 0xF8}};
inline constexpr GroupDids kSdControlDids{{0xEF, 0xEE, 0xED, 0xEC}};

}  // namespace sdi
