#pragma once

#include <utility>

#include "sdi/anc/packet.h"

namespace sdi {

/// Packets need all ten bits, and have no place on the 30-bit bus.
constexpr bool carries_packets(const Format& format) {
  return !has_eight_bits(format.packing) && format.lanes <= 2;
}

/// Which words of a format's lines may hold packets.
class Spaces {
 public:
  explicit Spaces(const Format& format);

  /// Luma, and in HD chroma too.
  std::span<const Stream> streams() const;
  /// Whether the active words carry no picture.
  bool has_vanc(int line, int link) const;
  /// A switch between sources damages the active words of the switching line and the blanking after them, so
  /// nothing is written there (SMPTE RP 168).
  bool is_switched(int line, Region region) const;
  bool is_open(const PacketPlace& place) const;

  /// The first link of the signal that `link` belongs to, and the one past its last.
  std::pair<int, int> links_with(int link) const;

  /// The second line after the switching line of field 0 or 1, where services begin.
  int first_service_line(int field) const;
  /// 0 or 1.
  int field_of(int line) const;

  template <class W>
  static BasicSpace<W> whole(const BasicLine<W>& line, const PacketPlace& place) {
    return {place.region == Region::hanc ? line.hanc(place.link) : line.active(place.link),
            line.layout->lanes, place.stream};
  }
  /// The same less the words that are kept for EDH.
  Space writable(const Line& line, const PacketPlace& place) const;

  const Format& format() const { return format_; }
  const Raster& raster() const { return raster_; }

 private:
  Format format_;
  Raster raster_;
  bool has_two_pictures_;
};

/// The word of its link's line, from EAV, at which a packet begins.
int word_of(const PacketPlace& place, const LineLayout& layout);

}  // namespace sdi
