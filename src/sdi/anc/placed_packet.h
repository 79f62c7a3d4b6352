#pragma once

#include <vector>

#include "sdi/api.h"
#include "sdi/raster/word.h"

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

/// A packet whose user words are `bytes` under their parity.
SDI_API Packet packet_of_bytes(std::uint8_t did, std::uint8_t sdid, ConstBytes bytes);
/// The low eight bits of each user word.
SDI_API std::vector<std::uint8_t> bytes_of(const Packet& packet);

constexpr bool is_packet_type(const Packet& packet, std::uint8_t did, std::uint8_t sdid) {
  return (packet.did & 0xFF) == did && (packet.sdid & 0xFF) == sdid;
}

/// In HD the C and Y streams are separate spaces. SD has only the multiplex, and either name means that.
enum class Stream { luma, chroma };

/// The active words of a line with no picture, or the horizontal blanking of any line.
enum class Region { vanc, hanc };

struct PacketPlace {
  int line = 0;  ///< From 1. For writing, 0 means the second line after the first switching line.
  Region region = Region::vanc;
  Stream stream = Stream::luma;
  int link = 0;  ///< 0 for link A or the only link, 1 for link B; at 2160 lines, the sub-image.
  /// Words of its stream from the start of the region. Writers leave no gaps, and ignore it.
  int offset = 0;

  bool operator==(const PacketPlace&) const = default;
};

struct PlacedPacket {
  Packet packet;
  PacketPlace place;

  bool operator==(const PlacedPacket&) const = default;
};

using PlacedPackets = std::vector<PlacedPacket>;

}  // namespace sdi
