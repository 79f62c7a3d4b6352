#pragma once

#include "sdi/anc/packet.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// A place as SMPTE ST 2038 and RFC 8331 give it.
struct RasterPosition {
  bool is_chroma = false;
  int line = 0;
  int offset = 0;  ///< Words of its stream from the first after SAV, so that horizontal blanking comes last.

  static RasterPosition of(const PacketPlace& place, const Format& format);
  PacketPlace place(const Format& format) const;
};

std::vector<std::uint8_t> to_st2038(std::span<const PlacedPacket> packets, const Format& format);

/// Adds the packets in `bytes`, with any parity that they lack. One with a wrong checksum, or that is cut
/// short, is a fault instead.
void read_st2038(ConstBytes bytes, const Format& format, PlacedPackets& packets, Faults& faults);

}  // namespace sdi
