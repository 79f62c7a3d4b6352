#pragma once

#include <bit>
#include <optional>
#include <vector>

#include "sdi/raster/line.h"

namespace sdi {

/// An ancillary data packet (BT.1364), with all ten bits of each word.
struct Packet {
  Word did = 0;
  Word sdid = 0;  ///< The data block number, in a packet of type 1.
  std::vector<Word> data;

  /// With the flag, the three header words and the checksum.
  std::size_t size() const { return data.size() + 7; }
  bool operator==(const Packet&) const = default;
};

/// A byte under its even parity and the inverse of that.
constexpr Word parity_word(std::uint8_t value) {
  return with_inverse_bit9(value | (std::popcount(value) & 1U) << 8);
}

/// In HD the C and Y streams are separate spaces. SD has only the multiplex, and either name means that.
enum class Stream { luma, chroma };

/// The words in which packets follow each other.
template <class W>
class BasicSpace {
 public:
  /// One stream of `words`, which are a line's horizontal blanking or its active words on `lanes` lanes.
  BasicSpace(std::span<W> words, std::size_t lanes, Stream stream)
      : words_(words), lanes_(lanes), lane_(lanes == 2 && stream == Stream::luma ? 1 : 0) {}

  std::size_t size() const { return words_.size() / lanes_; }
  W& operator[](std::size_t i) const { return words_[i * lanes_ + lane_]; }

 private:
  std::span<W> words_;
  std::size_t lanes_;
  std::size_t lane_;
};

using Space = BasicSpace<Word>;
using ConstSpace = BasicSpace<const Word>;

/// False, and nothing is written, if the packet does not fit.
bool write_packet(const Packet& packet, Space space, std::size_t at);

/// Nothing unless a whole packet with a right checksum begins at `at`.
std::optional<Packet> read_packet(ConstSpace space, std::size_t at);

}  // namespace sdi
