#pragma once

#include <optional>

#include "sdi/anc/packet_bits.h"
#include "sdi/rtp/rtp_packet.h"

// ST 2110-40 and RFC 8331 §2.1.
namespace sdi::st2110 {

enum class AncField : std::uint8_t { unspecified, invalid, first, second };

inline constexpr std::size_t kAncHeaderBytes = 8;
inline constexpr std::size_t kLargestAncPacket = 328;
/// Far more than a real frame carries. It bounds memory when a frame is never ended.
inline constexpr std::size_t kMostAncPackets = 8192;

struct AncPayload {
  AncField field = AncField::unspecified;
  AncPackets packets;
  bool is_whole = true;  ///< Otherwise these are the packets before the damage.
};

/// Nothing if there is no valid header.
std::optional<AncPayload> parse_anc(ConstBytes payload);

/// How many of `packets` go in one payload.
std::size_t anc_packets_within(std::span<const AncPacket> packets, std::size_t largest_payload);
/// Returns the size.
std::size_t write_anc(AncField field, std::span<const AncPacket> packets, std::uint32_t sequence,
                      std::uint8_t* to);

}  // namespace sdi::st2110
