#include "sdi/anc/payload_id.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/anc/payload_kinds.h"
#include "sdi/anc/spaces.h"

namespace sdi {
namespace {

// Byte 1.
constexpr std::uint8_t kPayloadSd = 0x81;
constexpr std::uint8_t kPayloadSdPair = 0x82;
constexpr std::uint8_t kHdPair = 0x87;
constexpr std::uint8_t kLevelB = 0x8A;
constexpr std::uint8_t kFirstOfSeveral3g = 0x94;
// Byte 2.
constexpr std::uint8_t kProgressiveTransport = 0x80;
constexpr std::uint8_t kProgressivePicture = 0x40;
constexpr int kTransferShift = 4;
constexpr std::uint8_t kRateBits = 0x0F;
// Byte 3.
constexpr std::uint8_t kWide = 0x40;
constexpr std::uint8_t kColorimetryLow = 0x10;
constexpr std::uint8_t kSamplingBits = 0x0F;
constexpr std::uint8_t kColourBits = 0x03;
constexpr std::uint8_t kWithAlpha = 0x04;
constexpr std::uint8_t kWithData = 0x08;
// Byte 4.
constexpr int kLinkShift = 6;
constexpr std::uint8_t kIctcp = 0x10;
constexpr std::uint8_t kDepthBits = 0x03;
constexpr std::uint8_t kTenBits = 0x01;
constexpr std::uint8_t kTwelveBits = 0x02;

constexpr std::array<Rational, 16> kPayloadRates{{{},
                                                  {96000, 1001},
                                                  {24000, 1001},
                                                  {24},
                                                  {48000, 1001},
                                                  {25},
                                                  {30000, 1001},
                                                  {30},
                                                  {48},
                                                  {50},
                                                  {60000, 1001},
                                                  {60},
                                                  {96},
                                                  {100},
                                                  {120000, 1001},
                                                  {120}}};
constexpr std::array<std::string_view, 16> kSamplings{"4:2:2 Y'CbCr",
                                                      "4:4:4 Y'CbCr",
                                                      "4:4:4 RGB",
                                                      "4:2:0 Y'CbCr",
                                                      "4:2:2:4 Y'CbCr with alpha",
                                                      "4:4:4:4 Y'CbCr with alpha",
                                                      "4:4:4:4 RGB with alpha",
                                                      "reserved sampling",
                                                      "4:2:2:4 Y'CbCr with data",
                                                      "4:4:4:4 Y'CbCr with data",
                                                      "4:4:4:4 RGB with data",
                                                      "reserved sampling",
                                                      "reserved sampling",
                                                      "reserved sampling",
                                                      "4:4:4 XYZ",
                                                      "4:4:4 XYZ"};

bool is_hd_pair(std::uint8_t payload) { return payload == kHdPair || payload == kLevelB; }

std::uint8_t payload_code(const Format& format) {
  if (!is_uhd(format.mode) || format.division != Division::square) return multiplex_of(format).payload_code;
  // Each quarter is labelled as the ordinary 1080-line signal that it is.
  Format quarter = format.seen_as_single_link();
  quarter.mapping = format.mapping;
  quarter.links = format.links == kPairLinks ? kPairLinks : 1;
  return multiplex_of(quarter).payload_code;
}

std::uint8_t scan_and_rate(const Format& format) {
  const auto rate = std::ranges::find(kPayloadRates, format.mode.rate) - kPayloadRates.begin();
  // Bit 7 is reserved where 720 lines travel at 1.5 Gb/s.
  const bool has_transport_bit = payload_kind(payload_code(format)).layout != PayloadKind::Layout::none;
  return static_cast<std::uint8_t>(
      (has_transport_bit && !format.raster().has_two_fields() ? kProgressiveTransport : 0) |
      (format.mode.scan == Scan::interlaced ? 0 : kProgressivePicture) | rate);
}

std::uint8_t sampling_code(Mapping mapping, bool carries_data) {
  const MappingTraits traits = traits_of(mapping);
  const int colours = traits.is_rgb ? 2 : (traits.is_444 ? 1 : 0);
  return colours | (traits.has_key ? (carries_data ? kWithData : kWithAlpha) : 0);
}

bool names_mapping(const PayloadId& id, Mapping mapping) {
  const std::uint8_t sampling = id.bytes[2] & (id.counts_low_bits_as_key() ? kColourBits : kSamplingBits);
  const MappingTraits traits = traits_of(mapping);
  // A 4:2:2 pair has one mapping at each rate, so only 4:4:4 needs the depth to agree.
  const bool has_its_depth = !traits.is_444 || ((id.bytes[3] & kTwelveBits) != 0) == (traits.depth == 12);
  return has_its_depth &&
         (sampling == sampling_code(mapping, false) || sampling == sampling_code(mapping, true));
}

bool has_unsupported_sampling(const PayloadId& id) {
  const std::string_view sampling = kSamplings.at(id.bytes[2] & kSamplingBits);
  return id.bytes[0] >= kHdPair && (sampling.starts_with("4:2:0") || sampling.ends_with("XYZ"));
}

bool says_twelve_bits(const PayloadId& id) {
  const int code = id.bytes[3] & kDepthBits;
  return code >= kTwelveBits && code != payload_kind(id.bytes[0]).full_range_code();
}

bool says_full_range(const PayloadId& id, bool is_from_new_sender) {
  const int code = id.bytes[3] & kDepthBits;
  if (code != 0 || payload_kind(id.bytes[0]).full_range_code() != 0) return code == kDepthBits;
  // To an old sender 0 means 8 bits, and on two links BT.1120 still says so.
  const bool is_rgb = kSamplings.at(id.bytes[2] & kSamplingBits).find("RGB") != std::string_view::npos;
  return is_from_new_sender || (is_rgb && id.bytes[0] != kHdPair);
}

Packet packet_of(const PayloadId& id) { return packet_of_bytes(kPayloadDid, kPayloadSdid, id.bytes); }

/// The ID, and where its packet begins.
std::optional<std::pair<PayloadId, std::size_t>> locate_payload_id(ConstSpace space) {
  std::size_t at = 0;
  while (const std::optional<Packet> packet = read_packet(space, at)) {
    if (packet->did == parity_word(kPayloadDid) && packet->sdid == parity_word(kPayloadSdid) &&
        packet->data.size() == 4) {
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
  const PayloadKind& kind = payload_kind(payload_code(format));
  if (kind.code == 0 || !carries_packets(format)) return std::nullopt;
  const Colour colour = kind.has_colour() ? format.colour.value_or(Colour{}) : Colour{};
  const bool is_wide = format.raster().active_samples == 2048;
  // BT.2020 always goes with the aspect bit, or colour() would take it for an old sender's 16:9.
  const int shape = is_wide ? kWide : (is_widescreen || colour.is_bt2020 ? kind.aspect_bit() : 0);
  const bool is_deep = traits_of(format.mapping).depth == 12;
  const int depth = colour.is_full_range ? (is_deep ? kDepthBits : kind.full_range_code())
                                         : (is_deep ? kTwelveBits : kTenBits);
  const PayloadId id{
      {kind.code,
       static_cast<std::uint8_t>(scan_and_rate(format) | static_cast<int>(colour.transfer) << kTransferShift),
       static_cast<std::uint8_t>(shape | (colour.is_bt2020 ? kind.bt2020_bit() : 0) |
                                 sampling_code(format.mapping, carries_data)),
       static_cast<std::uint8_t>((colour.is_ictcp ? kIctcp : 0) | depth)}};
  return id.for_link(link_at(link_in_signal(format, 0)));
}

bool PayloadId::names(const Format& format) const {
  // Senders disagree on the scan bits of 720p, and of 1080p50 and 60 on two links. Neither needs them.
  const bool has_one_scan = class_of(format.mode) == kHd720 || format.pictures_per_frame() == 2;
  const std::uint8_t compared =
      has_one_scan ? kRateBits : kProgressiveTransport | kProgressivePicture | kRateBits;
  if (((bytes[1] ^ scan_and_rate(format)) & compared) != 0 || has_unsupported_sampling(*this)) return false;
  const std::uint8_t payload = payload_code(format);
  // Each link of BT.799 is a BT.656 signal, and may say no more than that.
  if (payload == kPayloadSdPair && bytes[0] == kPayloadSd) return true;
  const Multiplex& multiplex = multiplex_of(format);
  const bool has_one_mapping = multiplex.mappings.size() == 1 && multiplex.sharing != Sharing::rows;
  const bool is_on_its_cable = format.link == Link::single || link() == Link::single ||
                               index_of_link(link()) / format.links == index_of_link(format.link);
  return (bytes[0] == payload || (is_hd_pair(bytes[0]) && is_hd_pair(payload))) && is_on_its_cable &&
         (has_one_mapping || names_mapping(*this, format.mapping));
}

bool PayloadId::misnames_samples(const Format& format) const {
  return bytes[0] > kHdPair && multiplex_of(format).mappings.size() == 1 &&
         format.mapping == Mapping::ycbcr422_10 &&
         ((bytes[2] & kSamplingBits) != 0 || says_twelve_bits(*this));
}

bool PayloadId::counts_low_bits_as_key() const {
  return (bytes[3] & kTwelveBits) != 0 && (bytes[2] & kColourBits) != 0 &&
         (bytes[2] & (kWithAlpha | kWithData)) != 0;
}

Link PayloadId::link() const {
  const int links = payload_kind(bytes[0]).numbered_links;
  return links == 0 ? Link::single : link_at((bytes[3] >> kLinkShift) % links);
}

PayloadId PayloadId::for_link(Link other) const {
  PayloadId id = *this;
  if (const int links = payload_kind(bytes[0]).numbered_links; links > 0) {
    id.bytes[3] = (bytes[3] & ~((links - 1) << kLinkShift)) | index_of_link(other) % links << kLinkShift;
  }
  return id;
}

std::optional<bool> PayloadId::is_widescreen() const {
  const std::uint8_t bit = payload_kind(bytes[0]).aspect_bit();
  // BT.1120 reserves the bit on two links.
  if (bit == 0 || (bytes[2] & kWide) != 0 || (is_hd_pair(bytes[0]) && (bytes[2] & bit) == 0))
    return std::nullopt;
  return (bytes[2] & bit) != 0;
}

std::optional<Colour> PayloadId::colour() const {
  const PayloadKind& kind = payload_kind(bytes[0]);
  if (!kind.has_colour()) return std::nullopt;
  Colour colour{static_cast<Transfer>(bytes[1] >> kTransferShift & 3)};
  const bool is_hdr = colour.transfer == Transfer::hlg || colour.transfer == Transfer::pq;
  const bool is_from_new_sender = is_hdr || bytes[0] >= kFirstOfSeveral3g;
  // Old senders flag 16:9 with the bit that now means BT.2020. They set neither today's aspect bit nor kWide.
  colour.is_bt2020 = (bytes[2] & (kind.bt2020_bit() | kColorimetryLow)) == kind.bt2020_bit() &&
                     (is_from_new_sender || (bytes[2] & (kind.aspect_bit() | kWide)) != 0);
  colour.is_full_range = says_full_range(*this, is_from_new_sender || colour.is_bt2020);
  // Without HDR, this is BT.1120's bit for a dynamic range of 400%.
  colour.is_ictcp = is_hdr && (bytes[3] & kIctcp) != 0;
  return colour != Colour{} ? std::optional(colour) : std::nullopt;
}

PayloadId PayloadId::relabelled(const Format& format, int link) const {
  const PayloadKind& from = payload_kind(bytes[0]);
  const PayloadKind& to = payload_kind(payload_code(format));
  if (from.code == 0 || to.code == 0 || from.layout == PayloadKind::Layout::sd) return *this;
  // The links of a pair keep their own numbers, so that crossed ones can still be put right.
  if (is_hd_pair(to.code))
    return is_hd_pair(from.code) ? PayloadId{{to.code, bytes[1], bytes[2], bytes[3]}} : *this;
  PayloadId id = for_link(Link::a);
  id.bytes[0] = to.code;
  if (from.layout != to.layout) {
    id.bytes[2] = (bytes[2] & ~(from.aspect_bit() | from.bt2020_bit())) |
                  ((bytes[2] & from.aspect_bit()) != 0 ? to.aspect_bit() : 0) |
                  (colour().value_or(Colour{}).is_bt2020 ? to.bt2020_bit() : 0);
  }
  if (from.full_range_code() != to.full_range_code()) {
    id.bytes[3] = (id.bytes[3] & ~kDepthBits) |
                  (colour().value_or(Colour{}).is_full_range ? to.full_range_code() : kTenBits);
  }
  return id.for_link(link_at(link_in_signal(format, link)));
}

bool PayloadId::is_unsupported() const {
  const PayloadKind& kind = payload_kind(bytes[0]);
  const double rate = kPayloadRates.at(bytes[1] & kRateBits).value();
  // Only the wide pictures have modes at 48 Hz.
  const bool has_no_mode = rate > 60
                               ? kind.code >= kFirstOfSeveral3g
                               : rate > 30 && rate < 50 && kind.code >= kHdPair && (bytes[2] & kWide) == 0;
  return kind.code != 0 && (!kind.is_decoded || has_unsupported_sampling(*this) || has_no_mode);
}

std::string PayloadId::hex() const {
  return fmt::format("{:02X} {:02X} {:02X} {:02X}", bytes[0], bytes[1], bytes[2], bytes[3]);
}

std::string PayloadId::in_words() const {
  const PayloadKind& kind = payload_kind(bytes[0]);
  if (kind.code == 0) return "a payload that is not known";
  std::string text(kind.name);
  if (link() != Link::single) text += fmt::format(", link {}", letter_of_link(index_of_link(link())));
  const double rate = kPayloadRates.at(bytes[1] & kRateBits).value();
  const bool is_segmented = (bytes[1] & kProgressiveTransport) == 0 && rate <= 30 &&
                            kind.name.find("720") == std::string_view::npos;
  text += rate > 0 ? fmt::format(", {:.4g} Hz", rate) : ", no rate,";
  text += (bytes[1] & kProgressivePicture) == 0 ? " interlaced" : (is_segmented ? " PsF" : " progressive");
  if (kind.has_colour() && (bytes[2] & kWide) != 0) text += ", 2048 samples a link";
  if (is_widescreen().value_or(false)) text += ", 16:9";
  const Colour said = colour().value_or(Colour{});
  std::string sampling(kSamplings.at(bytes[2] & kSamplingBits));
  if (const std::size_t at = sampling.find("Y'CbCr"); said.is_ictcp && at != std::string::npos)
    sampling.replace(at, 6, "ICtCp");
  const bool is_shallow = (bytes[3] & kDepthBits) == 0 && !said.is_full_range;
  text += fmt::format(", {}, {} bits", sampling, says_twelve_bits(*this) ? 12 : (is_shallow ? 8 : 10));
  if (!kind.has_colour()) return text;
  text += ", " + describe(Colour{said.transfer, said.is_bt2020, said.is_full_range});
  if ((bytes[2] & kColorimetryLow) != 0)
    return text + " (BT.709 is assumed: the ID leaves the colorimetry open)";
  if (!said.is_bt2020 && (bytes[2] & kind.bt2020_bit()) != 0)
    text += " (the BT.2020 bit is taken for an old sender's 16:9)";
  return text;
}

bool can_flag_colour(const Format& format) {
  return carries_packets(format) && payload_kind(payload_code(format)).has_colour();
}

bool is_payload_id_line(const Raster& raster, int line) {
  return line > 3 && std::ranges::count(raster.switching_lines, line - 3) > 0;
}

void write_payload_id(const PayloadId& id, const Line& line, int link) {
  const Packet packet = packet_of(id);
  write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::luma}, 0);
  if (line.layout->lanes == 2 && payload_kind(id.bytes[0]).is_in_both_streams)
    write_packet(packet, {line.hanc(link), line.layout->lanes, Stream::chroma}, 0);
}

void write_payload_ids(const PayloadId& id, const Line& line) {
  const int first = index_of_link(id.link());
  for (int link = 0; link < line.links; ++link)
    write_payload_id(id.for_link(link_at(first + link)), line, link);
}

void relabel_payload_id(const Line& line, int link, const Format& format) {
  for (const Stream stream : Spaces(format).streams()) {
    const Space space{line.hanc(link), line.layout->lanes, stream};
    const auto found = locate_payload_id(space.read_only());
    if (!found) continue;
    if (const PayloadId id = found->first.relabelled(format, link); id != found->first)
      write_packet(packet_of(id), space, found->second);
  }
}

std::optional<PayloadId> find_payload_id(ConstWords hanc, std::size_t lanes) {
  auto found = locate_payload_id({hanc, lanes, Stream::luma});
  if (!found && lanes == 2) found = locate_payload_id({hanc, lanes, Stream::chroma});
  return found ? std::optional(found->first) : std::nullopt;
}

}  // namespace sdi
