#pragma once

#include <string>

#include "sdi/anc/placed_packet.h"

namespace sdi {

/// Such as "timecode". Empty for a packet that is not known.
std::string_view name_of_packet(Word did, Word sdid);

/// Such as "2 of SCTE-104 (DID 41, SDID 07) for line 10", for each type and line.
std::string list_packets(std::span<const PlacedPacket> packets);

/// The payload ID and EDH describe the interface itself, and are not carried from one to another.
bool describes_interface(const Packet& packet);

}  // namespace sdi
