#include "sdi/rtp/hbrmt.h"

#include <algorithm>

#include "sdi/raster/multiplex.h"

namespace sdi {
namespace {

unsigned hbrmt_frame_code(const Mode& mode) {
  switch (mode.is_custom() ? 0 : mode.raster.active_lines()) {
    case 487:
      return 0x10;
    case 576:
      return 0x11;
    case 720:
      return 0x30;
    case 1080:
      if (mode.raster.active_samples == 2048) return mode.scan == Scan::progressive ? 0x23 : 0x24;
      return mode.scan == Scan::interlaced ? 0x20 : (mode.scan == Scan::progressive ? 0x21 : 0x22);
    default:
      return 0;
  }
}

unsigned hbrmt_rate_code(Rational rate) {
  constexpr std::array<Rational, 12> kRates{{{60},
                                             {60000, 1001},
                                             {50},
                                             {},
                                             {48},
                                             {48000, 1001},
                                             {30},
                                             {30000, 1001},
                                             {25},
                                             {},
                                             {24},
                                             {24000, 1001}}};
  return 0x10 + static_cast<unsigned>(std::ranges::find(kRates, rate) - kRates.begin());
}

/// In the order of Mapping. The code does not tell RGB from YCbCr, and has nothing for 10-bit 4:2:2:4.
constexpr std::array<unsigned, 10> kSampleCodes{1, 2, 3, 2, 3, 0, 5, 8, 6, 6};

}  // namespace

std::optional<HbrmtCode> hbrmt_code_of(const Format& format) {
  const unsigned frame = hbrmt_frame_code(format.mode);
  const unsigned rate = hbrmt_rate_code(format.mode.rate);
  const unsigned sample = kSampleCodes.at(static_cast<std::size_t>(format.mapping));
  const Multiplex& multiplex = multiplex_of(format);
  if (multiplex.hbrmt_map < 0 || std::ranges::count(format.mappings(), format.mapping) == 0 ||
      (format.lanes > 1 && !format.has_line_numbers()))
    return std::nullopt;
  const unsigned fields = multiplex.hbrmt_map << 20 | frame << 12 | rate << 4 | sample;
  return HbrmtCode{static_cast<std::uint8_t>(fields >> 16), static_cast<std::uint8_t>(fields >> 8),
                   static_cast<std::uint8_t>(fields)};
}

const std::vector<Format>& hbrmt_formats() {
  static const std::vector<Format> formats = [] {
    std::vector<Format> coded;
    for (const Format& format : standard_formats()) {
      if (hbrmt_code_of(format)) coded.push_back(packed_as(format, Packing::packed_be));
    }
    return coded;
  }();
  return formats;
}

std::optional<Format> hbrmt_format_of(HbrmtCode code) {
  static const std::vector<std::optional<HbrmtCode>> codes = [] {
    std::vector<std::optional<HbrmtCode>> all(hbrmt_formats().size());
    std::ranges::transform(hbrmt_formats(), all.begin(), hbrmt_code_of);
    return all;
  }();
  if ((code[2] & 0xF) == 0) code[2] |= 1;  // Unspecified sampling.
  const auto found = std::ranges::find(codes, std::optional(code));
  return found == codes.end() ? std::nullopt : std::optional(hbrmt_formats()[found - codes.begin()]);
}

std::optional<HbrmtDatagram> parse_hbrmt(const RtpPacket& packet) {
  const ConstBytes bytes = packet.payload;
  if (bytes.size() < kHbrmtHeaderBytes) return std::nullopt;
  HbrmtDatagram datagram{packet.marker, bytes[1]};
  if ((bytes[0] & 0x08) != 0) datagram.code = {bytes[4], bytes[5], bytes[6]};
  const bool has_video_timestamp = (read_be16(&bytes[2]) & 0x01E0) != 0;
  const std::size_t at = kHbrmtHeaderBytes + (has_video_timestamp ? 4 : 0) + std::size_t{4} * (bytes[0] >> 4);
  if (at < bytes.size())
    datagram.payload = bytes.subspan(at, std::min(bytes.size() - at, kHbrmtPayloadBytes));
  return datagram;
}

std::optional<HbrmtDatagram> parse_hbrmt(ConstBytes rtp) {
  const std::optional<RtpPacket> packet = parse_rtp(rtp);
  return packet ? parse_hbrmt(*packet) : std::nullopt;
}

}  // namespace sdi
