#pragma once

#include <functional>

#include "sdi/anc/spaces.h"

namespace sdi {

/// Puts a packet in the first room of a space: over one marked for deletion, or directly after those that are
/// there. False if there is none. Words that are not blank are never overwritten.
bool insert_packet(const Packet& packet, Space space);

/// Removes the packets for which `is_unwanted` holds, and closes up the others. Gives the first free word.
/// `blanking` is a line of blanking words.
std::size_t remove_packets(Space space, ConstWords blanking,
                           const std::function<bool(const PacketView&)>& is_unwanted);

/// Puts a frame's packets into its lines, beside any that are there.
///
/// A packet that finds no room goes to link B, and then to the following lines, as far as the end of the
/// vertical blanking, or for horizontal blanking the end of the frame.
class PacketWriter {
 public:
  explicit PacketWriter(const Format& format) : spaces_(format) {}

  /// Begins a frame. `packets` must last until finish().
  void start(std::span<const PlacedPacket> packets);
  /// The line on which a packet is first tried.
  int first_line_for(const PacketPlace& place) const;
  /// The next line on which write() has something to do, from `line` on. Past the frame if there is none.
  int next_line(int line) const;
  /// Takes lines in order.
  void write(const Line& line);
  /// The packets that found no room or are not legal.
  PlacedPackets finish();

 private:
  struct Waiting {
    const PlacedPacket* source;
    int line;
  };

  bool try_to_write(const PlacedPacket& packet, const Line& line) const;

  Spaces spaces_;
  std::vector<Waiting> waiting_;  ///< In order of line.
  PlacedPackets left_out_;
};

}  // namespace sdi
