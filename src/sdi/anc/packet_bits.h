#pragma once

#include <vector>

#include "sdi/raster/word.h"

// Ancillary packets as strings of bits, most significant first, as SMPTE ST 2038 and RFC 8331 have them.
namespace sdi {

/// Line numbers from this on name no particular line (RFC 8331 §2.1).
inline constexpr int kFirstUnspecificLine = 0x7FD;

/// A packet and its place, with every bit as it came.
struct AncPacket {
  bool is_chroma = false;
  unsigned line = 0;
  unsigned offset = 0;
  std::vector<Word> words;  ///< DID, SDID, DC, the user words and the checksum.

  bool has_line() const { return line < kFirstUnspecificLine; }
  bool operator==(const AncPacket&) const = default;
};

using AncPackets = std::vector<AncPacket>;

/// ST 2038 and RFC 8331 differ only in the bits around a packet's place, and in their padding.
struct AncLayout {
  std::size_t bits_before_place;
  std::size_t bits_after_place;
  std::size_t unit_bytes;
  unsigned padding;

  std::size_t head_bits() const { return bits_before_place + 24 + bits_after_place; }
  std::size_t size(std::size_t words) const {
    return (head_bits() + words * kWordBits + 8 * unit_bytes - 1) / (8 * unit_bytes) * unit_bytes;
  }

  /// Takes one from the front of `bytes`. False if it is damaged or cut short.
  bool read(ConstBytes& bytes, AncPackets& packets) const;
  std::vector<std::uint8_t> write(std::span<const AncPacket> packets) const;
};

inline constexpr AncLayout kRfc8331{0, 8, 4, 0};
inline constexpr AncLayout kSt2038{6, 0, 1, 1};

/// Adds all the packets in `bytes`. False if one is damaged or cut short.
bool add_st2038(ConstBytes bytes, AncPackets& packets);

Word bits_at(ConstBytes bytes, std::size_t first, std::size_t count);

}  // namespace sdi
