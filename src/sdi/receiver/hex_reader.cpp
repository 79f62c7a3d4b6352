#include "sdi/receiver/hex_reader.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

namespace sdi {
namespace {

constexpr std::size_t kLongestToken = 24;

/// A digit that a simulator does not know reads as 0.
std::optional<std::uint32_t> hex_value(std::string_view token) {
  if (const std::size_t size_end = token.find("'h"); size_end != std::string_view::npos)
    token.remove_prefix(size_end + 2);
  if (token.size() > 2 && token.starts_with("0x")) token.remove_prefix(2);
  if (token.ends_with('h')) token.remove_suffix(1);
  std::uint64_t value = 0;
  for (const char digit : token) {
    const std::size_t place = std::string_view("0123456789abcdefxz").find(digit);
    if (place == std::string_view::npos || value >> 28 != 0) return std::nullopt;
    value = value << 4 | (place < 16 ? place : 0);
  }
  return token.empty() ? std::nullopt : std::optional(static_cast<std::uint32_t>(value));
}

}  // namespace

void HexReader::read(ConstBytes text, std::vector<std::uint8_t>& bytes) {
  lines_.push(text, [&](std::string_view line) { read_line(line, bytes); });
}

void HexReader::finish(std::vector<std::uint8_t>& bytes) {
  lines_.finish([&](std::string_view line) { read_line(line, bytes); });
}

void HexReader::read_line(std::string_view line, std::vector<std::uint8_t>& bytes) {
  for (const char character : line) take(character);
  end_token();
  end_line(bytes);
  previous_ = 0;
  if (comment_ == Comment::line) comment_ = Comment::none;
}

void HexReader::take(char character) {
  const char previous = std::exchange(previous_, character);
  if (comment_ != Comment::none) {
    if (comment_ == Comment::block && previous == '*' && character == '/') {
      comment_ = Comment::none;
      previous_ = 0;
    }
  } else if (previous == '/' && character == '*') {
    comment_ = Comment::block;
    previous_ = 0;
  } else if (character == '#' || (character == previous && (character == '/' || character == '-'))) {
    end_token();
    comment_ = Comment::line;
  } else if (std::string_view(" \t,;\"/-{}").find(character) != std::string_view::npos || character < ' ') {
    end_token();
  } else if (character == ':') {
    token_.clear();  // The address in a memory listing.
  } else if (character != '_' && token_.size() <= kLongestToken) {
    token_ += character >= 'A' && character <= 'Z' ? static_cast<char>(character - 'A' + 'a') : character;
  }
}

void HexReader::end_token() {
  if (!token_.empty() && token_.front() != '@') {
    const std::optional<std::uint32_t> value = hex_value(token_);
    if (value) line_.push_back(*value);
    is_prose_ |= !value;
  }
  token_.clear();
}

void HexReader::end_line(std::vector<std::uint8_t>& bytes) {
  // Once words are flowing, a bad token costs only itself, and shows as a short line.
  if (!is_prose_ || is_bus_settled_) {
    for (const std::uint32_t value : line_) emit(value, bytes);
  }
  line_.clear();
  is_prose_ = false;
}

void HexReader::emit(std::uint32_t value, std::vector<std::uint8_t>& bytes) {
  const std::size_t size_before = bytes.size();
  // The bus is as wide as its widest value. The first timing reference has shown that.
  constexpr std::array<std::uint32_t, 3> kLargest{0xFF, 0xFFFF, 0xFFFFF};
  const auto needed = static_cast<Bus>(std::ranges::lower_bound(kLargest, value) - kLargest.begin());
  if (needed > bus_ && !is_bus_settled_) {
    bus_ = needed;
    bytes.resize(size_before + (4 - emitted_ % 4) % 4);
  }
  is_bus_settled_ |= value == 0 && (last_value_ & 0xFC) == 0xFC;
  last_value_ = value;

  const auto append_16 = [&](std::uint32_t bits) {
    bytes.push_back(static_cast<std::uint8_t>(bits));
    bytes.push_back(static_cast<std::uint8_t>(bits >> 8));
  };
  if (bus_ == Bus::byte) {
    bytes.push_back(static_cast<std::uint8_t>(value));
  } else if (bus_ == Bus::word) {
    append_16(value);
  } else {
    for (int lane = 0; lane < (bus_ == Bus::two_words ? 2 : 3); ++lane)
      append_16((value >> (kWordBits * lane)) & kWordMask);
  }
  emitted_ += bytes.size() - size_before;
}

}  // namespace sdi
