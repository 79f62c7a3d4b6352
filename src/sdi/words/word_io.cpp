#include "sdi/words/word_io.h"

#include <algorithm>
#include <bit>

#include "sdi/kernels/packing.h"

namespace sdi {
namespace {

/// Three digits hold a word, and two its top eight bits.
template <int kDigits>
void pack_hex(ConstWords words, std::uint8_t* text) {
  constexpr std::string_view kNames = "0123456789ABCDEF";
  for (const Word word : words) {
    const unsigned value = (word & kWordMask) >> (kDigits == 2 ? 2 : 0);
    for (int digit = kDigits - 1; digit >= 0; --digit) *text++ = kNames[value >> (4 * digit) & 0xF];
    *text++ = '\n';
  }
}

template <int kDigits>
void unpack_hex(ConstBytes text, int /*first_bit*/, Words words, Limits /*limits*/) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    unsigned value = 0;
    for (const unsigned digit : text.subspan((kDigits + 1) * i, kDigits))
      value = value << 4 | ((digit & 0xF) + (digit > '9' ? 9 : 0));
    words[i] = (kDigits == 3 ? value : (value == 0xFF ? kWordMask : value << 2)) & kWordMask;
  }
}

PackingKernels::Pack packer(Packing packing) {
  if (packing == Packing::hex8) return pack_hex<2>;
  return packing == Packing::hex ? pack_hex<3> : kernels<PackingKernels>().pack(packing);
}

PackingKernels::Unpack unpacker(Packing packing) {
  if (packing == Packing::hex8) return unpack_hex<2>;
  return packing == Packing::hex ? unpack_hex<3> : kernels<PackingKernels>().unpack(packing);
}

}  // namespace

void read_words(ConstBytes bytes, Packing packing, std::size_t first, Words words) {
  const PackingGroup group = group_of(packing);
  bytes = bytes.subspan(first / group.words * group.bytes);
  if (const std::size_t skipped = first % group.words; skipped != 0) {
    std::array<Word, 4> head{};
    const std::size_t taken = std::min(group.words - skipped, words.size());
    unpacker(packing)(bytes, 0, Words(head).first(skipped + taken), kAnyCode);
    std::copy_n(head.begin() + skipped, taken, words.begin());
    words = words.subspan(taken);
    bytes = bytes.subspan(std::min(group.bytes, bytes.size()));
  }
  unpacker(packing)(bytes, 0, words, kAnyCode);
}

void write_words(ConstWords words, Packing packing, std::size_t first, Bytes bytes) {
  const PackingGroup group = group_of(packing);
  bytes = bytes.subspan(first / group.words * group.bytes);
  if (const std::size_t kept = first % group.words; kept != 0) {
    std::array<Word, 4> head{};
    const std::size_t taken = std::min(group.words - kept, words.size());
    unpacker(packing)(bytes, 0, Words(head).first(kept), kAnyCode);
    std::copy_n(words.begin(), taken, head.begin() + kept);
    packer(packing)(ConstWords(head).first(group.words), bytes.data());
    words = words.subspan(taken);
    bytes = bytes.subspan(group.bytes);
  }
  packer(packing)(words, bytes.data());
}

bool holds_native_words(const void* bytes, Packing packing) {
  return packing == Packing::u16le && std::endian::native == std::endian::little &&
         reinterpret_cast<std::uintptr_t>(bytes) % alignof(Word) == 0;
}

}  // namespace sdi
