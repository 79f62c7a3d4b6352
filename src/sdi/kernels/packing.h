#pragma once

#include <array>

#include "sdi/kernels/isa.h"
#include "sdi/raster/packing.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Words to bytes and back, and searches in them. No kernel touches memory outside its spans.
struct PackingKernels {
  /// Writes packed_size(words) bytes. Bits above a word's ten are ignored.
  using Pack = void (*)(ConstWords words, std::uint8_t* bytes);
  /// Fills `words`, clipped to `limits`. `bytes` may be longer than they need, which is faster.
  /// `first_bit`, below 8, is for packed-be and packed-le alone.
  using Unpack = void (*)(ConstBytes bytes, int first_bit, Words words, Limits limits);

  std::array<Pack, kBinaryPackings.size()> packers;
  std::array<Unpack, kBinaryPackings.size()> unpackers;

  /// The first i at which words[i] is all ones and words[i + 2] all zeros, or words.size(). Every timing
  /// reference holds such a place, however many streams are interleaved.
  std::size_t (*find_preamble)(ConstWords words);
  /// Whether any word is from 000 to 003 or from 3FC to 3FF.
  bool (*holds_reserved)(ConstWords words);

  Pack pack(Packing packing) const { return packers.at(static_cast<std::size_t>(packing)); }
  Unpack unpack(Packing packing) const { return unpackers.at(static_cast<std::size_t>(packing)); }

  static const PackingKernels& scalar();
  void vectorize(Isa isa);
};

}  // namespace sdi
