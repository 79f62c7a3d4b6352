#include "sdi/anc/afd.h"

#include <array>

namespace sdi {
namespace {

constexpr std::uint8_t kAfdDid = 0x41;
constexpr std::uint8_t kAfdSdid = 0x05;
constexpr std::size_t kAfdBytes = 8;
constexpr std::uint8_t kTopAndBottomBars = 0xC0;
constexpr std::uint8_t kLeftAndRightBars = 0x30;
constexpr std::uint8_t kBarMarkerBits = 0xC0;

}  // namespace

std::optional<ActiveFormat> ActiveFormat::from(const Packet& packet) {
  if (!is_packet_type(packet, kAfdDid, kAfdSdid) || packet.data.size() != kAfdBytes) return std::nullopt;
  const std::vector<std::uint8_t> bytes = bytes_of(packet);
  ActiveFormat format{bytes[0] >> 3 & 0xF, (bytes[0] & 0x04) != 0, std::nullopt};
  const auto value = [&](std::size_t i) { return (bytes[i] & ~kBarMarkerBits) << 8 | bytes[i + 1]; };
  if ((bytes[3] & (kTopAndBottomBars | kLeftAndRightBars)) != 0)
    format.bars = {(bytes[3] & kTopAndBottomBars) != 0, value(4), value(6)};
  return format;
}

Packet ActiveFormat::packet() const {
  std::array<std::uint8_t, kAfdBytes> bytes{};
  bytes[0] = static_cast<std::uint8_t>((code & 0xF) << 3 | (is_widescreen ? 0x04 : 0));
  if (bars) {
    bytes[3] = bars->is_letterbox ? kTopAndBottomBars : kLeftAndRightBars;
    for (const auto& [at, value] : {std::pair{4, bars->first}, {6, bars->second}}) {
      bytes[at] = static_cast<std::uint8_t>(value >> 8 | kBarMarkerBits);
      bytes[at + 1] = static_cast<std::uint8_t>(value);
    }
  }
  return packet_of_bytes(kAfdDid, kAfdSdid, bytes);
}

}  // namespace sdi
