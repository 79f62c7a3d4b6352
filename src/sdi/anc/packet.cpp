#include "sdi/anc/packet.h"

#include <algorithm>

#include "sdi/anc/kernels.h"

namespace sdi {
namespace {

bool is_flag_at(ConstSpace space, std::size_t at) {
  return at + 2 < space.size() && is_all_zeros(space[at]) && is_all_ones(space[at + 1]) &&
         is_all_ones(space[at + 2]);
}

Word count_word_of(const Packet& packet) {
  return parity_word(static_cast<std::uint8_t>(packet.data.size()));
}

/// The step is a constant so that the compiler can use vectors.
template <std::size_t Step>
Word sum_of_words(const Word* words, std::size_t count) {
  Word sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += words[i * Step];
  return sum;
}

}  // namespace

Packet packet_of_bytes(std::uint8_t did, std::uint8_t sdid, ConstBytes bytes) {
  Packet packet{parity_word(did), parity_word(sdid), std::vector<Word>(bytes.size())};
  std::ranges::transform(bytes, packet.data.begin(), parity_word);
  return packet;
}

void supply_parity(Packet& packet) {
  const auto is_byte = [](Word word) { return word <= 0xFF; };
  const auto with_parity = [](Word word) { return parity_word(static_cast<std::uint8_t>(word)); };
  if (is_byte(packet.did) && is_byte(packet.sdid) && std::ranges::all_of(packet.data, is_byte))
    std::ranges::transform(packet.data, packet.data.begin(), with_parity);
  packet.did = with_parity(packet.did);
  packet.sdid = with_parity(packet.sdid);
}

std::vector<std::uint8_t> bytes_of(const Packet& packet) { return {packet.data.begin(), packet.data.end()}; }

Word checksum_of(const Packet& packet) {
  unsigned sum = packet.did + packet.sdid + count_word_of(packet);
  for (const Word word : packet.data) sum += word;
  return with_inverse_bit9(sum);
}

bool is_legal(const Packet& packet) {
  const auto is_illegal = [](Word word) { return word > kWordMask || is_reserved(word); };
  return packet.data.size() <= kMostPacketData && !is_illegal(packet.did) && !is_illegal(packet.sdid) &&
         std::ranges::none_of(packet.data, is_illegal);
}

bool write_packet(const Packet& packet, Space space, std::size_t at) {
  if (packet.data.size() > kMostPacketData || at + packet.size() > space.size()) return false;
  for (const Word word : {Word{0}, kWordMask, kWordMask, packet.did, packet.sdid, count_word_of(packet)})
    space[at++] = word;
  for (const Word word : packet.data) space[at++] = word;
  space[at] = checksum_of(packet);
  return true;
}

std::optional<Packet> read_packet(ConstSpace space, std::size_t at) {
  if (!is_flag_at(space, at)) return std::nullopt;
  const PacketView packet(space, at);
  if (packet.state() != PacketView::State::whole) return std::nullopt;
  return packet.copy();
}

std::size_t find_flag(ConstSpace space, std::size_t from) {
  const ConstWords words = space.multiplex();
  while (from + 2 < space.size()) {
    if (is_flag_at(space, from)) return from;
    // Look for the flag's second word: the blanking of some cameras is all zeros.
    const std::size_t start = space.index_of(from + 2);
    const auto& table = kernels<AncKernels>();
    const auto find = space.lanes() == 2 ? table.find_even_all_ones : table.find_all_ones;
    const std::size_t found = start + find(words.subspan(start));
    from = std::max(from + 1, found / space.lanes() - 1);
  }
  return space.size();
}

PacketView::PacketView(ConstSpace space, std::size_t at) : space_(space), at_(at) {
  if (at + kEmptyPacketWords > space.size()) return;
  count_ = word(5) & 0xFF;
  if (at + kEmptyPacketWords + count_ > space.size()) return;
  const std::size_t summed = kPacketHeaderWords - 3 + count_;
  const Word* const first = &space[at + 3];
  const unsigned sum = space.lanes() == 2 ? sum_of_words<2>(first, summed) : sum_of_words<1>(first, summed);
  state_ = data(count_) == with_inverse_bit9(sum) ? State::whole : State::wrong_checksum;
}

Packet PacketView::copy() const {
  Packet packet{did(), sdid(), std::vector<Word>(count_)};
  for (std::size_t i = 0; i < count_; ++i) packet.data[i] = data(i);
  return packet;
}

}  // namespace sdi
