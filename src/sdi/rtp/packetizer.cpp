#include "sdi/rtp/packetizer.h"

#include <fmt/core.h>

#include <algorithm>

#include "sdi/words/word_io.h"

namespace sdi {

HbrmtPacketizer::HbrmtPacketizer(const Format& format) : format_(format), cut_(format) {
  const std::optional<HbrmtCode> code = hbrmt_code_of(format);
  if (!code) {
    throw Error(fmt::format("ST 2022-6 has no code for {} in {} on {} {} link(s).", format.mode.name,
                            name_of(format.mapping), format.links, name_of(format.interface)));
  }
  code_ = *code;
}

double HbrmtPacketizer::seconds_to(std::size_t datagram) const {
  return static_cast<double>(datagram * kHbrmtPayloadBytes) / static_cast<double>(cut_.bytes) /
         format_.frame_rate().value();
}

void HbrmtPacketizer::write(ConstBytes frame, std::uint8_t frame_count, std::size_t datagram,
                            std::uint8_t* out) const {
  // F is set: the format fields are valid. There is no extension, video timestamp, scrambling or FEC.
  const std::array<std::uint8_t, kHbrmtHeaderBytes> header{0x08,     frame_count, 0,        0,
                                                           code_[0], code_[1],    code_[2], 0};
  out = std::ranges::copy(header, out).out;

  // A payload begins and ends inside a group of five bytes.
  constexpr std::size_t kMostGroups = kHbrmtPayloadBytes / 5 + 2;
  const std::size_t first_byte = datagram * kHbrmtPayloadBytes;
  const std::size_t first_word = first_byte / 5 * 4;
  std::array<Word, 4 * kMostGroups> words;           // NOLINT(*-member-init): filled below
  std::array<std::uint8_t, 5 * kMostGroups> packed;  // NOLINT(*-member-init)
  const Words taken = Words(words).first(std::min(words.size(), format_.frame_words() - first_word));
  read_words(frame, format_.packing, first_word, taken);
  write_words(taken, Packing::packed_be, 0, packed);

  const std::size_t used = std::min(kHbrmtPayloadBytes, cut_.bytes - first_byte);
  std::fill_n(std::copy_n(&packed[first_byte % 5], used, out), kHbrmtPayloadBytes - used, 0);
}

}  // namespace sdi
