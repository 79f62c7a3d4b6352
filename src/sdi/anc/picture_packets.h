#pragma once

#include "sdi/anc/spaces.h"

// Where a frame holds two pictures, each has one of its fields (BT.1120 Figure 16). Outside the frame, each
// counts its lines from 1.

namespace sdi {

/// The packets of picture 0 or 1 of a frame, on that picture's own lines. Captions, timecode and AFD that
/// several sub-images carry alike come once.
PlacedPackets packets_of_picture(const PlacedPackets& packets, const Format& format, int picture);

/// Where a place in picture 0 or 1 lies in the frame.
PacketPlace place_in_frame(PacketPlace place, const Format& format, int picture);

}  // namespace sdi
