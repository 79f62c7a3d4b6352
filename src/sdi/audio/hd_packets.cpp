#include "sdi/audio/hd_packets.h"

#include <algorithm>

namespace sdi {
namespace {

// Places in a packet.
constexpr std::size_t kHdDid = 3;
constexpr std::size_t kHdBlockNumber = 4;
constexpr std::size_t kHdCount = 5;
constexpr std::size_t kHdClock = 6;
constexpr std::size_t kHdChannels = 8;
constexpr std::size_t kHdEcc = 24;
constexpr std::size_t kHdChecksum = 30;

constexpr std::uint8_t kHdDataWords = 24;
constexpr std::uint64_t kEachEccByte = 0x010101010101;

/// Bits 7 to 0 of each word before the checksum.
using HdAudioBytes = std::array<std::uint8_t, kHdChecksum>;

/// What a 1 in each word adds to the syndrome of its bit plane, with ECC n in byte n. The generator is
/// x^6 + x^5 + x^3 + x^2 + x + 1. Multiplying by a whole byte serves all eight planes at once.
constexpr auto kEccWeights = [] {
  std::array<std::uint64_t, kHdChecksum> weights{};
  std::uint64_t power = std::uint64_t{1} << 40;
  for (std::size_t i = weights.size(); i-- > 0;) {
    weights[i] = power;
    power = (power >> 8) ^ ((power & 1) * 0x010101010001);
  }
  return weights;
}();

constexpr auto kParityWords = [] {
  std::array<Word, 256> words{};
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = parity_word(static_cast<std::uint8_t>(i));
  return words;
}();

template <std::size_t Count>
std::uint64_t syndrome_of(const HdAudioBytes& bytes) {
  std::uint64_t syndrome = 0;
#pragma GCC unroll 30
  for (std::size_t i = 0; i < Count; ++i) syndrome ^= bytes[i] * kEccWeights[i];
  return syndrome;
}

/// False if some plane has more than one wrong bit.
bool correct_by_ecc(HdAudioBytes& bytes, std::uint64_t syndrome) {
  for (int plane = 0; plane < 8; ++plane) {
    const std::uint64_t in_plane = syndrome >> plane & kEachEccByte;
    if (in_plane == 0) continue;
    const auto* const wrong = std::ranges::find(kEccWeights, in_plane);
    if (wrong == kEccWeights.end()) return false;
    bytes[wrong - kEccWeights.begin()] ^= 1U << plane;
  }
  return true;
}

bool has_audio_header(const HdAudioBytes& bytes) {
  return bytes[0] == 0 && bytes[1] == 0xFF && bytes[2] == 0xFF && kHdDataDids.group_of(bytes[kHdDid]) >= 0 &&
         bytes[kHdCount] == kHdDataWords;
}

Word hd_checksum_of(const HdAudioBytes& bytes) {
  unsigned sum = 0;
  for (std::size_t i = kHdDid; i < kHdChecksum; ++i) sum += kParityWords[bytes[i]];
  return with_inverse_bit9(sum);
}

void unpack_hd_audio(const HdAudioBytes& bytes, HdAudioPacket& packet) {
  packet.group = kHdDataDids.group_of(bytes[kHdDid]);
  packet.block_number = bytes[kHdBlockNumber];
  const unsigned high = bytes[kHdClock + 1];
  packet.phase = {static_cast<std::uint16_t>(bytes[kHdClock] | (high & 0xF) << 8 | (high & 0x20) << 7),
                  (high & 0x10) != 0};
  packet.bits = {
      static_cast<std::uint8_t>((bytes[kHdChannels] >> 3 & 1) | (bytes[kHdChannels + 8] >> 2 & 2))};
  for (std::size_t channel = 0; channel < kGroupChannels; ++channel) {
    std::uint32_t subframe = 0;
    for (std::size_t i = 0; i < 4; ++i)
      subframe |= std::uint32_t{bytes[kHdChannels + 4 * channel + i]} << (8 * i);
    packet.sample[channel] = static_cast<std::int32_t>(subframe >> 4 << 8);
    packet.bits.add_channel(channel, subframe >> 28);
  }
}

}  // namespace

void write_hd_audio(const HdAudioPacket& packet, Space space, std::size_t at) {
  Word* const words = &space[at];
  words[0] = 0;
  words[2] = words[4] = kWordMask;
  std::uint64_t ecc = 0xFF * (kEccWeights[1] ^ kEccWeights[2]);
  unsigned sum = 0;
  const auto put = [&](std::size_t i, std::uint64_t bits) {
    sum += words[2 * i] = kParityWords[bits & 0xFF];
  };
  const auto put_covered = [&](std::size_t i, unsigned bits) {
    put(i, bits);
    ecc ^= (bits & 0xFF) * kEccWeights[i];
  };

  const unsigned clock = packet.phase.clock;
  put_covered(kHdDid, kHdDataDids.dids[packet.group]);
  put_covered(kHdBlockNumber, packet.block_number);
  put_covered(kHdCount, kHdDataWords);
  put_covered(kHdClock, clock);
  put_covered(kHdClock + 1, (clock >> 8 & 0xF) | (packet.phase.is_late ? 0x10 : 0) | (clock >> 7 & 0x20));
#pragma GCC unroll 4
  for (std::size_t channel = 0; channel < kGroupChannels; ++channel) {
    // An AES3 subframe: Z in bit 3, the sample, then V, U, C and P.
    std::uint32_t subframe = static_cast<std::uint32_t>(packet.sample[channel]) >> 8 << 4;
    subframe |= packet.bits.of_channel(channel) << 28;
    subframe |= static_cast<std::uint32_t>(__builtin_parity(subframe)) << 31;
    if (channel % 2 == 0) subframe |= (packet.bits.block_starts >> (channel / 2) & 1U) << 3;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) put_covered(kHdChannels + 4 * channel + i, subframe >> (8 * i));
  }
#pragma GCC unroll 6
  for (std::size_t i = kHdEcc; i < kHdChecksum; ++i) put(i, ecc >> (8 * (i - kHdEcc)));
  words[2 * kHdChecksum] = with_inverse_bit9(sum);
}

HdAudioState read_hd_audio(ConstSpace space, std::size_t at, HdAudioPacket& packet) {
  if (at + HdAudioPacket::kWords > space.size()) return HdAudioState::absent;
  const Word* const words = &space[at];
  // Blanking is 200 or 040. A flag that can be corrected still has one word of FF, or nearly.
  if (((words[2] | words[4]) & 0xFF) != 0xFF) return HdAudioState::absent;
  HdAudioBytes bytes;  // NOLINT(*-member-init): filled at once
  for (std::size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<std::uint8_t>(words[2 * i]);

  const std::uint64_t syndrome = syndrome_of<kHdChecksum>(bytes);
  if (syndrome != 0) {
    const bool looks_like_audio = has_audio_header(bytes);
    // Three wrong bits in a plane can pass for one. The checksum tells.
    if (!correct_by_ecc(bytes, syndrome) || hd_checksum_of(bytes) != (words[2 * kHdChecksum] & kWordMask))
      return looks_like_audio ? HdAudioState::damaged : HdAudioState::absent;
  }
  if (!has_audio_header(bytes)) return HdAudioState::absent;
  unpack_hd_audio(bytes, packet);
  return syndrome == 0 ? HdAudioState::whole : HdAudioState::corrected;
}

Packet hd_audio_control(int group, int frame_number, std::uint8_t active) {
  Packet packet{kHdControlDids.word(group), parity_word(0), std::vector<Word>(11, with_inverse_bit9(0))};
  packet.data[0] = with_inverse_bit9(frame_number);
  packet.data[2] = parity_word(active);
  return packet;
}

}  // namespace sdi
