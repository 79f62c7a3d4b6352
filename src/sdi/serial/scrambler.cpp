#include "sdi/serial/scrambler.h"

#include <algorithm>
#include <numeric>

#include "sdi/kernels/packing.h"
#include "sdi/kernels/scrambling.h"
#include "sdi/serial/sync_bits.h"
#include "sdi/words/word_io.h"

namespace sdi {
namespace {

/// The fewest words that fill whole bytes both as they come and on the wire.
PackingGroup common_group(Packing packing) {
  const std::size_t words = std::lcm(group_of(packing).words, group_of(Packing::packed_le).words);
  return {words, packed_size(packing, words)};
}

}  // namespace

Scrambler::Scrambler(Packing packing) : packing_(packing) {}

void Scrambler::change_packing(Packing packing) {
  packing_ = packing;
  kept_.clear();
}

std::size_t Scrambler::most_output(std::size_t input_bytes) const {
  const PackingGroup group = common_group(packing_);
  return packed_size(Packing::packed_le, (input_bytes / group.bytes + 1) * group.words);
}

std::size_t Scrambler::scramble(ConstBytes words, Bytes wire) {
  if (wire.size() < most_output(words.size())) throw Error("There is too little room for the wire bits.");
  const PackingGroup group = common_group(packing_);
  std::size_t written = 0;
  if (!kept_.empty()) {
    const std::size_t taken = std::min(group.bytes - kept_.size(), words.size());
    kept_.insert(kept_.end(), words.data(), words.data() + taken);
    words = words.subspan(taken);
    if (kept_.size() < group.bytes) return 0;
    written = scramble_words(kept_, group.words, wire.data());
  }
  const std::size_t groups = words.size() / group.bytes;
  written += scramble_words(words, groups * group.words, wire.data() + written);
  kept_.assign(words.data() + groups * group.bytes, words.data() + words.size());
  return written;
}

std::size_t Scrambler::finish(Bytes wire) {
  if (wire.size() < most_output(0)) throw Error("There is too little room for the wire bits.");
  const std::size_t count = kept_.size() / group_of(packing_).bytes * group_of(packing_).words;
  scramble_words(kept_, count, wire.data());
  kept_.clear();
  return (count * kWordBits + 7) / 8;
}

std::size_t Scrambler::scramble_words(ConstBytes bytes, std::size_t count, std::uint8_t* wire) {
  // Pack a little, then scramble it while it is in the first-level cache. The kernel likes whole pages.
  constexpr std::size_t kStepWords = 3264;
  constexpr std::size_t kPage = 4096;
  const auto pack = kernels<PackingKernels>().pack(Packing::packed_le);
  const auto scramble_bits = kernels<ScramblingKernels>().scramble;
  const std::size_t size = packed_size(Packing::packed_le, count);

  std::array<Word, kStepWords> scratch;  // NOLINT(*-member-init): filled before each use
  std::size_t scrambled = 0;
  for (std::size_t first = 0; first < count; first += kStepWords) {
    ConstWords words = ConstWords(scratch).first(std::min(kStepWords, count - first));
    if (holds_native_words(bytes.data(), packing_)) {
      words = {reinterpret_cast<const Word*>(bytes.data()) + first, words.size()};
    } else {
      read_words(bytes, packing_, first, Words(scratch).first(words.size()));
    }
    if (has_sync_bits_ && kernels<PackingKernels>().holds_reserved(words)) {
      if (words.data() != scratch.data()) std::ranges::copy(words, scratch.begin());
      words = ConstWords(scratch).first(words.size());
      insert_sync_bits(Words(scratch).first(words.size()), sync_state_);
    } else {
      sync_state_ = 0;
    }
    pack(words, wire + packed_size(Packing::packed_le, first));
    const std::size_t packed = packed_size(Packing::packed_le, first + words.size());
    const std::size_t ready = packed == size ? size : packed / kPage * kPage;
    const std::uint8_t* const upcoming = bytes.data() + packed_size(packing_, first + words.size());
    history_ = scramble_bits({wire + scrambled, ready - scrambled}, history_, upcoming);
    scrambled = ready;
  }
  return size;
}

}  // namespace sdi
