#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "sdi/api.h"
#include "sdi/raster/packing.h"

namespace sdi {

/// Words to wire bits: least significant bit first, scrambled, NRZI (BT.656 Part 3, BT.1120 Part 2 §4.2).
/// It starts from zero state. The first bit on the wire is bit 0 of byte 0.
class SDI_API Scrambler {
 public:
  explicit Scrambler(Packing packing);

  /// The wire goes on without a break. Words that were kept back are dropped.
  void change_packing(Packing packing);

  /// 6G and 12G, which have Format::links of 4, need sync bits in their timing references and flags.
  void set_sync_bits(bool has_sync_bits) { has_sync_bits_ = has_sync_bits; }

  /// The room that scramble() needs for that many bytes of words.
  std::size_t most_output(std::size_t input_bytes) const;

  /// Takes words cut anywhere, and returns the number of bytes written. It keeps back the few words that do
  /// not fill whole bytes.
  std::size_t scramble(std::span<const std::uint8_t> words, std::span<std::uint8_t> wire);

  /// Sends the words kept back, padded to a whole byte. `wire` needs room for most_output(0).
  std::size_t finish(std::span<std::uint8_t> wire);

 private:
  std::size_t scramble_words(std::span<const std::uint8_t> bytes, std::size_t count, std::uint8_t* wire);

  Packing packing_;
  std::uint16_t history_ = 0;
  std::vector<std::uint8_t> kept_;
  bool has_sync_bits_ = false;
  int sync_state_ = 0;
};

}  // namespace sdi
