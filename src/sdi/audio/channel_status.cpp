#include "sdi/audio/channel_status.h"

namespace sdi {

ChannelStatus ChannelStatus::professional(int depth, bool is_pcm) {
  constexpr std::uint8_t kProfessionalAt48k = 0x81;
  constexpr std::uint8_t kNotPcm = 0x02;
  constexpr std::uint8_t kNoEmphasis = 0x04;
  ChannelStatus status;
  status.bytes[0] = kProfessionalAt48k | (is_pcm ? kNoEmphasis : kNotPcm);
  status.bytes[2] = depth == 24 ? 0x2C : (depth == 20 ? 0x28 : 0x08);
  status.seal();
  return status;
}

void ChannelStatus::seal() {
  // x^8 + x^4 + x^3 + x^2 + 1, from all ones.
  unsigned crc = 0xFF;
  for (int i = 0; i < kBits - 8; ++i) crc = (crc >> 1) ^ (((crc & 1U) != 0) != bit(i) ? 0xB8U : 0U);
  bytes.back() = static_cast<std::uint8_t>(crc);
}

}  // namespace sdi
