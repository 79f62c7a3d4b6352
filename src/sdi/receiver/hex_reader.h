#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sdi/text/lines.h"

namespace sdi {

/// Hex text, as $readmemh reads it and as simulators and people write it, to the bytes of a binary packing:
/// u8 for a bus of 8 or 16 bits, and u16le for one of 10, 20 or 30. The low lane of a wide bus comes first.
class HexReader {
 public:
  /// Takes text cut anywhere, and appends to `bytes`.
  void read(ConstBytes text, std::vector<std::uint8_t>& bytes);
  void finish(std::vector<std::uint8_t>& bytes);

 private:
  enum class Comment { none, line, block };
  enum class Bus { byte, word, two_words, three_words };

  void read_line(std::string_view line, std::vector<std::uint8_t>& bytes);
  void take(char character);
  void end_token();
  void end_line(std::vector<std::uint8_t>& bytes);
  void emit(std::uint32_t value, std::vector<std::uint8_t>& bytes);

  LineSplitter lines_;
  Comment comment_ = Comment::none;
  char previous_ = 0;
  std::string token_;
  std::vector<std::uint32_t> line_;
  bool is_prose_ = false;  ///< The line has a token that is no number, as a title row has.

  Bus bus_ = Bus::byte;
  bool is_bus_settled_ = false;
  std::uint32_t last_value_ = 0;
  std::size_t emitted_ = 0;
};

}  // namespace sdi
