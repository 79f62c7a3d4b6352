#pragma once

#include <array>
#include <optional>
#include <vector>

#include "sdi/raster/format.h"
#include "sdi/rtp/rtp_packet.h"

namespace sdi {

// SMPTE ST 2022-6, "high bit rate media transport": the whole raster in RTP, packed most significant bit
// first.

inline constexpr std::size_t kHbrmtHeaderBytes = 8;
inline constexpr std::size_t kHbrmtPayloadBytes = 1376;
inline constexpr int kHbrmtClockRate = 27'000'000;

/// MAP, FRAME, FRATE and SAMPLE: bytes 4 to 6 of the header.
using HbrmtCode = std::array<std::uint8_t, 3>;

/// Every format that has a code, in the packed-be packing.
const std::vector<Format>& hbrmt_formats();
std::optional<HbrmtCode> hbrmt_code_of(const Format& format);
std::optional<Format> hbrmt_format_of(HbrmtCode code);

/// How a frame is cut up. The last datagram is padded with zeros.
struct HbrmtCut {
  explicit HbrmtCut(const Format& format)
      : bytes(packed_size(Packing::packed_be, format.frame_words())),
        datagrams((bytes + kHbrmtPayloadBytes - 1) / kHbrmtPayloadBytes),
        last_bytes(bytes - (datagrams - 1) * kHbrmtPayloadBytes) {}

  std::size_t bytes;
  std::size_t datagrams;
  std::size_t last_bytes;
};

struct HbrmtDatagram {
  bool ends_frame = false;
  std::uint8_t frame_count = 0;
  HbrmtCode code{};    ///< Zero if the header says that it is not valid.
  ConstBytes payload;  ///< Short if the datagram was truncated.
};

/// Nothing unless the payload holds a whole ST 2022-6 header.
std::optional<HbrmtDatagram> parse_hbrmt(const RtpPacket& packet);
std::optional<HbrmtDatagram> parse_hbrmt(ConstBytes rtp);

}  // namespace sdi
