#include "sdi/audio/sd_packets.h"

namespace sdi {
namespace {

constexpr std::size_t kSdChannelWords = 3;
constexpr std::size_t kSdPairs = kGroupPairs;

/// Writes a packet around the nine bits that `data(i)` gives for each of `count` words.
template <class Data>
std::size_t write_nine_bit_packet(Word did, std::uint8_t block_number, std::size_t count, Data data,
                                  Space space, std::size_t at) {
  for (const Word word : {Word{0}, kWordMask, kWordMask}) space[at++] = word;
  unsigned sum = 0;
  for (const Word word : {did, parity_word(block_number), parity_word(static_cast<std::uint8_t>(count))})
    sum += space[at++] = word;
  for (std::size_t i = 0; i < count; ++i) sum += space[at++] = with_inverse_bit9(data(i));
  space[at++] = with_inverse_bit9(sum);
  return at;
}

/// The 27 bits of a channel's three words: Z, the channel, 20 bits of audio, V, U, C and P.
std::uint32_t sd_subframe(const GroupSample& sample, AesBits bits, unsigned channel) {
  const std::uint32_t subframe = (bits.block_starts >> (channel / 2) & 1U) | channel << 1 |
                                 static_cast<std::uint32_t>(sample[channel]) >> 12 << 3 |
                                 bits.of_channel(channel) << 23;
  return subframe | static_cast<std::uint32_t>(__builtin_parity(subframe)) << 26;
}

}  // namespace

std::size_t SdAudioRun::words() const {
  if (count == 0) return 0;
  return kEmptyPacketWords + count * kGroupChannels * kSdChannelWords +
         (is_extended ? kEmptyPacketWords + count * kSdPairs : 0);
}

void write_sd_audio(const SdAudioRun& run, Space space, std::size_t at) {
  std::array<std::uint16_t, SdAudioRun::kMostSamples * kGroupChannels * kSdChannelWords> words{};
  std::size_t size = 0;
  for (std::size_t i = 0; i < run.count; ++i) {
    for (unsigned channel = 0; channel < kGroupChannels; ++channel) {
      const std::uint32_t subframe = sd_subframe(run.samples[i], run.bits[i], channel);
      for (const int shift : {0, 9, 18}) words[size++] = static_cast<std::uint16_t>(subframe >> shift);
    }
  }
  at = write_nine_bit_packet(
      kSdDataDids.word(run.group), run.block_number, size, [&](std::size_t i) { return words[i]; }, space,
      at);
  if (!run.is_extended) return;

  const auto low_bits = [&](std::size_t i) {
    const std::size_t pair = i % kSdPairs;
    const GroupSample& sample = run.samples[i / kSdPairs];
    return static_cast<unsigned>((sample[2 * pair] >> 8 & 0xF) | (sample[2 * pair + 1] >> 4 & 0xF0) |
                                 pair << 8);
  };
  write_nine_bit_packet(kSdExtendedDids.word(run.group), run.block_number, run.count * kSdPairs, low_bits,
                        space, at);
}

SdAudioFindings read_sd_audio(const PacketView& packet, std::vector<GroupSample>& samples) {
  const std::size_t first = samples.size();
  std::array<std::size_t, kGroupChannels> counts{};
  SdAudioFindings findings;
  for (std::size_t i = 0; i + kSdChannelWords <= packet.count(); i += kSdChannelWords) {
    const std::uint32_t subframe =
        (packet.data(i) & 0x1FFU) | (packet.data(i + 1) & 0x1FFU) << 9 | (packet.data(i + 2) & 0x1FFU) << 18;
    const unsigned channel = subframe >> 1 & 3;
    const std::size_t index = first + counts[channel]++;
    if (index == samples.size()) samples.emplace_back();
    if (__builtin_parity(subframe) == 0) {
      samples[index][channel] = static_cast<std::int32_t>(subframe >> 3 << 12);
      AesBits& bits = findings.bits[index - first];
      bits.add_channel(channel, subframe >> 23);
      bits.block_starts |= (subframe & 1) << (channel / 2);
      if (channel == 0 && (subframe & 1) != 0) findings.block_start = index;
    } else {
      findings.has_right_parity = false;
    }
  }
  return findings;
}

void read_sd_extension(const PacketView& packet, std::span<GroupSample> samples) {
  std::array<std::size_t, kSdPairs> counts{};
  for (std::size_t i = 0; i < packet.count(); ++i) {
    const Word word = packet.data(i);
    const std::size_t pair = word >> 8 & 1;
    const std::size_t index = counts[pair]++;
    if (index >= samples.size()) continue;
    samples[index][2 * pair] |= (word & 0xF) << 8;
    samples[index][2 * pair + 1] |= (word & 0xF0) << 4;
  }
}

}  // namespace sdi
