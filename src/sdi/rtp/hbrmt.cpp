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

std::optional<HbrmtDatagram> parse_hbrmt(ConstBytes rtp) {
  if (rtp.size() < kRtpHeaderBytes || rtp[0] >> 6 != 2) return std::nullopt;
  const auto u16 = [&](std::size_t at) { return static_cast<std::uint16_t>(rtp[at] << 8 | rtp[at + 1]); };
  std::size_t at = kRtpHeaderBytes + std::size_t{4} * (rtp[0] & 0xF);
  if ((rtp[0] & 0x10) != 0) at += at + 4 <= rtp.size() ? std::size_t{4} * (1 + u16(at + 2)) : 4;
  if (at + kHbrmtHeaderBytes > rtp.size()) return std::nullopt;

  HbrmtDatagram datagram{u16(2), std::uint32_t{u16(4)} << 16 | u16(6), (rtp[1] & 0x80) != 0, rtp[at + 1]};
  datagram.sender = std::uint32_t{u16(8)} << 16 | u16(10);
  if ((rtp[at] & 0x08) != 0) datagram.code = {rtp[at + 4], rtp[at + 5], rtp[at + 6]};
  const bool has_video_timestamp = (u16(at + 2) & 0x01E0) != 0;
  at += kHbrmtHeaderBytes + (has_video_timestamp ? 4 : 0) + std::size_t{4} * (rtp[at] >> 4);
  if (at < rtp.size()) datagram.payload = rtp.subspan(at, std::min(rtp.size() - at, kHbrmtPayloadBytes));
  return datagram;
}

}  // namespace sdi
