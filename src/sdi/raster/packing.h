#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

#include "sdi/api.h"

namespace sdi {

/// How 10-bit words lie in bytes.
enum class Packing { u16le, u16be, u16le_left, u16be_left, u8, packed_be, packed_le, v210, hex, hex8 };

inline constexpr std::array kBinaryPackings{Packing::u16le,      Packing::u16be, Packing::u16le_left,
                                            Packing::u16be_left, Packing::u8,    Packing::packed_be,
                                            Packing::packed_le,  Packing::v210};

/// The shortest run of words that fills whole bytes.
struct PackingGroup {
  std::size_t words;
  std::size_t bytes;
};

constexpr PackingGroup group_of(Packing packing) {
  switch (packing) {
    case Packing::u8:
      return {1, 1};
    case Packing::packed_be:
    case Packing::packed_le:
      return {4, 5};
    case Packing::v210:
      return {3, 4};
    case Packing::hex:
      return {1, 4};
    case Packing::hex8:
      return {1, 3};
    default:
      return {1, 2};
  }
}

/// Whether it holds only the top eight bits of each word.
constexpr bool has_eight_bits(Packing packing) { return packing == Packing::u8 || packing == Packing::hex8; }

/// The bytes that hold `words`, with the last group padded.
constexpr std::size_t packed_size(Packing packing, std::size_t words) {
  const PackingGroup group = group_of(packing);
  return (words + group.words - 1) / group.words * group.bytes;
}

SDI_API std::string_view name_of(Packing packing);
SDI_API std::optional<Packing> find_packing(std::string_view name);

}  // namespace sdi
