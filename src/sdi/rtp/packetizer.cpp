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
  const std::size_t first_byte = datagram * kHbrmtPayloadBytes;
  const std::size_t used = std::min(kHbrmtPayloadBytes, cut_.bytes - first_byte);
  std::uint8_t* const payload = out + kHbrmtHeaderBytes;
  if (format_.packing == Packing::packed_be) {
    std::copy_n(&frame[first_byte], used, payload);
  } else {
    // A payload begins and ends inside a group of five bytes.
    constexpr std::size_t kMostGroups = kHbrmtPayloadBytes / 5 + 2;
    std::array<Word, 4 * kMostGroups> room;            // NOLINT(*-member-init): filled below
    std::array<std::uint8_t, 5 * kMostGroups> packed;  // NOLINT(*-member-init)
    const std::size_t first_word = first_byte / 5 * 4;
    const std::size_t count = std::min(room.size(), format_.frame_words() - first_word);
    const bool is_native = holds_native_words(frame.data(), format_.packing);
    if (!is_native) read_words(frame, format_.packing, first_word, Words(room).first(count));
    const Word* const words =
        is_native ? reinterpret_cast<const Word*>(frame.data()) + first_word : room.data();
    write_words({words, count}, Packing::packed_be, 0, packed);
    std::copy_n(&packed[first_byte % 5], used, payload);
  }
  std::fill_n(payload + used, kHbrmtPayloadBytes - used, 0);

  // F is set: the format fields are valid. There is no extension, video timestamp, scrambling or FEC.
  const std::array<std::uint8_t, kHbrmtHeaderBytes> header{0x08,     frame_count, 0,        0,
                                                           code_[0], code_[1],    code_[2], 0};
  std::ranges::copy(header, out);
}

}  // namespace sdi
