#include "sdi/anc/payload_id.h"

#include <algorithm>

namespace sdi {
namespace {

constexpr Word kPayloadDid = parity_word(0x41);
constexpr Word kPayloadSdid = parity_word(0x01);

// Byte 1.
constexpr std::uint8_t kSd = 0x81;
constexpr std::uint8_t kHd720 = 0x84;
constexpr std::uint8_t kHd1080 = 0x85;
constexpr std::uint8_t kLevelA = 0x89;

// Byte 2.
constexpr std::uint8_t kProgressiveTransport = 0x80;
constexpr std::uint8_t kProgressivePicture = 0x40;
constexpr std::uint8_t kRateBits = 0x0F;

// Byte 4.
constexpr std::uint8_t kTenBits = 0x01;

std::uint8_t payload_code(const Format& format) {
  if (format.mode.is_custom()) return 0;
  switch (format.mode.raster.total_lines) {
    case 525:
    case 625:
      return kSd;
    case 750:
      return kHd720;
    case 1125:
      return format.mode.is_double_rate() ? kLevelA : kHd1080;
    default:
      return 0;
  }
}

std::uint8_t scan_and_rate(const Format& format) {
  constexpr std::array<Rational, 12> kRates{{{},
                                             {},
                                             {24000, 1001},
                                             {24},
                                             {48000, 1001},
                                             {25},
                                             {30000, 1001},
                                             {30},
                                             {48},
                                             {50},
                                             {60000, 1001},
                                             {60}}};
  const auto rate = std::ranges::find(kRates, format.mode.rate) - kRates.begin();
  return static_cast<std::uint8_t>((format.raster().has_two_fields() ? 0 : kProgressiveTransport) |
                                   (format.mode.scan == Scan::interlaced ? 0 : kProgressivePicture) | rate);
}

/// In byte 3, at a place that depends on byte 1.
std::uint8_t widescreen_bit(std::uint8_t payload) {
  if (payload == kSd || payload == kLevelA) return 0x80;
  return payload == kHd1080 ? 0x20 : 0;
}

}  // namespace

std::optional<PayloadId> PayloadId::of(const Format& format, bool is_widescreen) {
  const std::uint8_t payload = payload_code(format);
  // A packet does not survive the loss of its two low bits.
  if (payload == 0 || format.packing == Packing::u8) return std::nullopt;
  const std::uint8_t aspect = is_widescreen ? widescreen_bit(payload) : 0;
  return PayloadId{{payload, scan_and_rate(format), aspect, kTenBits}};
}

bool PayloadId::names(const Format& format) const {
  // Senders disagree about the scan bits of 720p, which has only one scan.
  const std::uint8_t compared =
      bytes[0] == kHd720 ? kRateBits : kProgressiveTransport | kProgressivePicture | kRateBits;
  return bytes[0] == payload_code(format) && ((bytes[1] ^ scan_and_rate(format)) & compared) == 0;
}

std::optional<bool> PayloadId::is_widescreen() const {
  if (widescreen_bit(bytes[0]) == 0) return std::nullopt;
  return (bytes[2] & widescreen_bit(bytes[0])) != 0;
}

bool is_payload_id_line(const Raster& raster, int line) {
  return line > 3 && std::ranges::count(raster.switching_lines, line - 3) > 0;
}

void write_payload_id(const PayloadId& id, const Line& line, int link) {
  Packet packet{kPayloadDid, kPayloadSdid, {}};
  for (const std::uint8_t byte : id.bytes) packet.data.push_back(parity_word(byte));
  write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::luma}, 0);
  // Level A has it in both data streams (SMPTE ST 425-1).
  if (id.bytes[0] == kLevelA) write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::chroma}, 0);
}

std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes) {
  const ConstSpace space(hanc, lanes, Stream::luma);
  std::size_t at = 0;
  while (const std::optional<Packet> packet = read_packet(space, at)) {
    if (packet->did == kPayloadDid && packet->sdid == kPayloadSdid && packet->data.size() == 4) {
      PayloadId id;
      for (std::size_t i = 0; i < id.bytes.size(); ++i)
        id.bytes[i] = static_cast<std::uint8_t>(packet->data[i]);
      return id;
    }
    at += packet->size();
  }
  return std::nullopt;
}

}  // namespace sdi
