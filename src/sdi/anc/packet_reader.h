#pragma once

#include "sdi/anc/spaces.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// Finds the packets in lines: link A before link B, horizontal blanking first, Y before C.
class PacketReader {
 public:
  /// `quick` passes over the horizontal blanking of a picture line that does not begin with a packet, where
  /// BT.1364 allows none. That spares reading it from memory.
  enum class Search { quick, thorough };

  explicit PacketReader(const Format& format, Search search = Search::thorough)
      : spaces_(format), search_(search) {}

  /// Calls `visit(const PacketView&, const PacketPlace&)` for each whole packet, even one marked for
  /// deletion. Damaged packets go to `faults`.
  template <class Visit>
  void for_each(const ConstLine& line, Faults& faults, Visit&& visit) const {
    for (int link = 0; link < line.links && carries_packets(spaces_.format()); ++link) {
      for (const Region region : {Region::hanc, Region::vanc}) {
        if (!may_hold_packets(line, link, region)) continue;
        for (const Stream stream : spaces_.streams()) {
          PacketPlace place{line.number, region, stream, link};
          for_each_packet(Spaces::whole(line, place), [&](const PacketView& packet) {
            place.offset = static_cast<int>(packet.at());
            if (packet.state() == PacketView::State::whole) return visit(packet, place);
            faults.push_back(fault_of(packet, place, *line.layout));
          });
        }
      }
    }
  }

  /// Adds the packets that are neither audio nor marked for deletion.
  void read(const ConstLine& line, PlacedPackets& packets, Faults& faults) const;

 private:
  bool may_hold_packets(const ConstLine& line, int link, Region region) const;
  static Fault fault_of(const PacketView& packet, const PacketPlace& place, const LineLayout& layout);

  Spaces spaces_;
  Search search_;
};

}  // namespace sdi
