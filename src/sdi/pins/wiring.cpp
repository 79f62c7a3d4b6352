#include "sdi/pins/wiring.h"

#include <fmt/core.h>

#include "sdi/api.h"
#include "sdi/raster/listing.h"

namespace sdi {

PinSwaps PinSwaps::parse(std::string_view text) {
  if (text == "reverse-8") return reversal(8);
  if (text == "reverse-10") return reversal(kWordBits);
  std::string compact(text);
  std::erase_if(compact, [](char c) { return c == ' ' || c == 'D' || c == 'd'; });

  const auto is_pin = [](char c) { return c >= '0' && c <= '9'; };
  PinSwaps swaps;
  for (std::size_t at = 0; at < compact.size(); at += 4) {
    const std::string_view item = std::string_view(compact).substr(at, 4);
    if (item.size() < 3 || !is_pin(item[0]) || item[1] != ':' || !is_pin(item[2]) ||
        (item.size() == 4 && item[3] != ',')) {
      throw Error(fmt::format(
          "\"{}\" names no pins to swap. Give pairs of pins from 0 to 9, such as 2:4 or 2:4,5:6, or "
          "reverse-10 or reverse-8.",
          text));
    }
    swaps.pairs.emplace_back(item[0] - '0', item[2] - '0');
  }
  return swaps;
}

PinSwaps PinSwaps::reversal(int pins) {
  PinSwaps swaps;
  for (int i = 0; i < pins / 2; ++i) swaps.pairs.emplace_back(kWordBits - pins + i, kWordBits - 1 - i);
  return swaps;
}

std::string PinSwaps::text() const {
  if (is_reversal()) return fmt::format("reverse-{}", 2 * pairs.size());
  return listing(pairs, ",", [](const auto& pair) { return fmt::format("{}:{}", pair.first, pair.second); });
}

Word PinSwaps::apply(Word word) const {
  for (const auto& [a, b] : pairs) {
    if (((word >> a ^ word >> b) & 1) != 0) word ^= 1 << a | 1 << b;
  }
  return word;
}

std::vector<Word> PinSwaps::undoing_table() const {
  std::vector<Word> table(pairs.empty() ? 0 : kWordMask + 1);
  for (std::size_t word = 0; word < table.size(); ++word) table[apply(word)] = word;
  return table;
}

std::vector<int> numbers_of(Word mask) {
  std::vector<int> numbers;
  for (int pin = 0; pin < kWordBits; ++pin) {
    if ((mask >> pin & 1) != 0) numbers.push_back(pin);
  }
  return numbers;
}

}  // namespace sdi
