#include "sdi/anc/payload_id.h"

#include <algorithm>

#include "sdi/anc/spaces.h"

namespace sdi {
namespace {

constexpr Word kPayloadDid = parity_word(0x41);
constexpr Word kPayloadSdid = parity_word(0x01);

// Byte 1.
constexpr std::uint8_t kPayloadSd = 0x81;
constexpr std::uint8_t kPayloadSdPair = 0x82;
constexpr std::uint8_t kPayload720 = 0x84;
constexpr std::uint8_t kPayload1080 = 0x85;
constexpr std::uint8_t kHdPair = 0x87;
constexpr std::uint8_t kLevelA = 0x89;
constexpr std::uint8_t kLevelB = 0x8A;

// Byte 2.
constexpr std::uint8_t kProgressiveTransport = 0x80;
constexpr std::uint8_t kProgressivePicture = 0x40;
constexpr std::uint8_t kRateBits = 0x0F;

// Byte 3.
constexpr std::uint8_t kSamplingBits = 0x0F;
constexpr std::uint8_t kWithAlpha = 0x04;
constexpr std::uint8_t kWithData = 0x08;

// Byte 4.
constexpr std::uint8_t kLinkB = 0x40;
constexpr std::uint8_t kTenBits = 0x01;
constexpr std::uint8_t kTwelveBits = 0x02;

bool is_hd_pair(std::uint8_t payload) { return payload == kHdPair || payload == kLevelB; }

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
  if (payload == kPayloadSd || payload == kPayloadSdPair || payload == kLevelA) return 0x80;
  return payload == kPayload1080 ? 0x20 : 0;
}

std::uint8_t sampling_code(Mapping mapping, bool carries_data) {
  const MappingTraits traits = traits_of(mapping);
  const int colours = traits.is_rgb ? 2 : (traits.is_444 ? 1 : 0);
  return colours | (traits.has_key ? (carries_data ? kWithData : kWithAlpha) : 0);
}

bool names_mapping(const PayloadId& id, Mapping mapping) {
  const std::uint8_t sampling = id.bytes[2] & kSamplingBits;
  const MappingTraits traits = traits_of(mapping);
  // Two links carry 4:2:2 in one way at each rate, whatever depth the sender fills.
  const bool has_its_depth = !traits.is_444 || ((id.bytes[3] & kTwelveBits) != 0) == (traits.depth == 12);
  return has_its_depth &&
         (sampling == sampling_code(mapping, false) || sampling == sampling_code(mapping, true));
}

Packet packet_of(const PayloadId& id) {
  Packet packet{kPayloadDid, kPayloadSdid, {}};
  for (const std::uint8_t byte : id.bytes) packet.data.push_back(parity_word(byte));
  return packet;
}

/// The ID, and where its packet begins.
std::optional<std::pair<PayloadId, std::size_t>> locate_payload_id(ConstSpace space) {
  std::size_t at = 0;
  while (const std::optional<Packet> packet = read_packet(space, at)) {
    if (packet->did == kPayloadDid && packet->sdid == kPayloadSdid && packet->data.size() == 4) {
      PayloadId id;
      for (std::size_t i = 0; i < id.bytes.size(); ++i)
        id.bytes[i] = static_cast<std::uint8_t>(packet->data[i]);
      return std::pair(id, at);
    }
    at += packet->size();
  }
  return std::nullopt;
}

}  // namespace

std::optional<PayloadId> PayloadId::of(const Format& format, bool is_widescreen, bool carries_data) {
  const std::uint8_t payload = multiplex_of(format).payload_code;
  if (payload == 0 || !carries_packets(format)) return std::nullopt;
  const std::uint8_t aspect = is_widescreen ? widescreen_bit(payload) : 0;
  const auto picture = static_cast<std::uint8_t>(aspect | sampling_code(format.mapping, carries_data));
  const std::uint8_t depth = traits_of(format.mapping).depth == 12 ? kTwelveBits : kTenBits;
  return PayloadId{{payload, scan_and_rate(format), picture, depth}}.for_link(format.link);
}

bool PayloadId::names(const Format& format) const {
  // Senders disagree about the scan bits of 720p and of 1080p50 and 60 on two links, which have one scan
  // each.
  const bool has_one_scan = bytes[0] == kPayload720 || format.pictures_per_frame() == 2;
  const std::uint8_t compared =
      has_one_scan ? kRateBits : kProgressiveTransport | kProgressivePicture | kRateBits;
  if (((bytes[1] ^ scan_and_rate(format)) & compared) != 0) return false;

  const std::uint8_t payload = multiplex_of(format).payload_code;
  if (!format.is_dual_link()) return bytes[0] == payload;
  // Each link of BT.799 is a BT.656 signal, and may say no more than that.
  if (payload == kPayloadSdPair && bytes[0] == kPayloadSd) return true;
  return (bytes[0] == payload || (is_hd_pair(bytes[0]) && is_hd_pair(payload))) &&
         names_mapping(*this, format.mapping) && (format.links == 2 || format.link == link());
}

Link PayloadId::link() const {
  if (bytes[0] != kPayloadSdPair && !is_hd_pair(bytes[0])) return Link::single;
  return (bytes[3] & kLinkB) != 0 ? Link::b : Link::a;
}

PayloadId PayloadId::for_link(Link other) const {
  PayloadId id = *this;
  if (link() != Link::single) id.bytes[3] = (bytes[3] & ~kLinkB) | (other == Link::b ? kLinkB : 0);
  return id;
}

std::optional<bool> PayloadId::is_widescreen() const {
  if (widescreen_bit(bytes[0]) == 0) return std::nullopt;
  return (bytes[2] & widescreen_bit(bytes[0])) != 0;
}

bool is_payload_id_line(const Raster& raster, int line) {
  return line > 3 && std::ranges::count(raster.switching_lines, line - 3) > 0;
}

void write_payload_id(const PayloadId& id, const Line& line, int link) {
  const Packet packet = packet_of(id);
  write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::luma}, 0);
  // Level A has it in both data streams (SMPTE ST 425-1).
  if (line.layout->lanes == 2 && id.bytes[0] == kLevelA)
    write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::chroma}, 0);
}

void write_payload_ids(const PayloadId& id, const Line& line) {
  write_payload_id(id, line, 0);
  if (line.links == 2) write_payload_id(id.for_link(Link::b), line, 1);
}

void relabel_payload_id(Words hanc, std::size_t lanes, int links) {
  auto found = locate_payload_id({hanc, lanes, Stream::luma});
  if (!found || !is_hd_pair(found->first.bytes[0])) return;
  found->first.bytes[0] = links == 2 ? kLevelB : kHdPair;
  write_packet(packet_of(found->first), {hanc, lanes, Stream::luma}, found->second);
}

std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes) {
  const auto found = locate_payload_id({hanc, lanes, Stream::luma});
  return found ? std::optional(found->first) : std::nullopt;
}

}  // namespace sdi
