#pragma once

#include <optional>

#include "sdi/anc/placed_packet.h"
#include "sdi/raster/line.h"

namespace sdi {

/// The flag, DID, SDID and data count.
inline constexpr std::size_t kPacketHeaderWords = 6;
inline constexpr std::size_t kEmptyPacketWords = kPacketHeaderWords + 1;
inline constexpr std::size_t kMostPacketData = 255;

/// The words in which packets follow each other.
template <class W>
class BasicSpace {
 public:
  /// One stream of `words`, which are a line's horizontal blanking or its active words on `lanes` lanes.
  BasicSpace(std::span<W> words, std::size_t lanes, Stream stream)
      : words_(words), lanes_(lanes), lane_(lanes == 2 && stream == Stream::luma ? 1 : 0) {}

  std::size_t size() const { return lanes_ == 2 ? words_.size() / 2 : words_.size() / lanes_; }
  W& operator[](std::size_t i) const { return words_[i * lanes_ + lane_]; }

  /// Where word `i` lies in multiplex().
  std::size_t index_of(std::size_t i) const { return i * lanes_ + lane_; }
  std::span<W> multiplex() const { return words_; }
  std::size_t lanes() const { return lanes_; }

  BasicSpace first(std::size_t count) const { return {words_.first(count * lanes_), lanes_, stream()}; }
  BasicSpace<const Word> read_only() const { return {words_, lanes_, stream()}; }

 private:
  Stream stream() const { return lane_ == 1 ? Stream::luma : Stream::chroma; }

  std::span<W> words_;
  std::size_t lanes_;
  std::size_t lane_;
};

using Space = BasicSpace<Word>;
using ConstSpace = BasicSpace<const Word>;

/// Gives the header words their parity. If they had none, and the user words are plain bytes, those too.
void supply_parity(Packet& packet);

/// DIDs 80 to 83 mark a packet for deletion.
constexpr bool is_deleted(Word did) { return (did & 0xFC) == 0x80; }

/// HD has E0 to E7 and A0 to A7. SD has EC to EF for control, and F8 to FF for data.
constexpr bool is_audio_did(Word did) {
  return (did & 0xB8) == 0xA0 || (did & 0xFC) == 0xEC || (did & 0xF8) == 0xF8;
}

Word checksum_of(const Packet& packet);

/// False if the packet is too long, or holds a word that receivers would take for a timing reference.
bool is_legal(const Packet& packet);

/// False, and nothing is written, if the packet does not fit.
bool write_packet(const Packet& packet, Space space, std::size_t at);

/// Nothing unless a whole packet with a right checksum begins at `at`.
std::optional<Packet> read_packet(ConstSpace space, std::size_t at);

/// The first ancillary data flag at or after `from`, or the size of the space.
std::size_t find_flag(ConstSpace space, std::size_t from);

/// The words that begin at a flag, left where they are.
class PacketView {
 public:
  enum class State { whole, wrong_checksum, overrun };

  PacketView(ConstSpace space, std::size_t at);

  State state() const { return state_; }
  std::size_t at() const { return at_; }
  /// Where to look for the next flag. The count of a damaged packet is not trusted.
  std::size_t end() const { return at_ + (state_ == State::whole ? count_ + kEmptyPacketWords : 3); }

  // Not for a packet that overruns.
  Word did() const { return word(3); }
  Word sdid() const { return word(4); }
  std::size_t count() const { return count_; }
  Word data(std::size_t i) const { return word(kPacketHeaderWords + i); }
  Packet copy() const;

 private:
  Word word(std::size_t i) const { return space_[at_ + i] & kWordMask; }

  ConstSpace space_;
  std::size_t at_;
  std::size_t count_ = 0;
  State state_ = State::overrun;
};

/// Calls `visit(const PacketView&)` at each flag, whether or not the packets are contiguous.
template <class Visit>
void for_each_packet(ConstSpace space, Visit&& visit) {
  for (std::size_t at = find_flag(space, 0); at < space.size();) {
    const PacketView packet(space, at);
    visit(packet);
    at = find_flag(space, packet.end());
  }
}

}  // namespace sdi
