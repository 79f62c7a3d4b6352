#pragma once

#include <cstdint>

#include "sdi/text/lines.h"
#include "sdi/text/number_rows.h"

namespace sdi {

/// Turns numbers as text, in any radix and with any addresses, times or labels, into a binary packing:
/// u8 for lanes of 8 bits, and u16le for lanes of 10. The low lane of a wide number comes first.
class NumberReader {
 public:
  /// Takes text cut anywhere, and appends to `bytes`. Throws Error if a dump repeats too much.
  void read(ConstBytes text, std::vector<std::uint8_t>& bytes);
  void finish(std::vector<std::uint8_t>& bytes);

  /// Such as "hex".
  std::string_view radix_name() const;
  std::uint64_t unreadable_words() const { return unreadable_words_; }

 private:
  void take_line(std::string_view line);
  void read_block();
  void learn_labels(std::span<const NumberRow> rows);
  void learn_columns(std::span<const NumberRow> rows);
  void learn_radix(std::span<const NumberRow> rows);
  void learn_bus(std::span<const NumberRow> rows);
  bool holds_data(const NumberRow& row) const;
  std::string_view address_of(const NumberRow& row) const;
  std::span<const NumberRow::Number> data_of(const NumberRow& row) const;
  void read_row(const NumberRow& row);
  void repeat_row(std::uint64_t times);
  void emit(std::uint64_t value);

  LineSplitter lines_;
  NumberFilter filter_;
  /// Until a timing reference has shown the guesses to be right, they are made again for each block of lines.
  std::vector<std::string> block_;
  std::size_t block_bytes_ = 0;
  bool is_settled_ = false;

  std::string labels_;            ///< Those of a row of data.
  std::size_t lead_columns_ = 0;  ///< Times or addresses.
  int radix_ = 2;
  int address_radix_ = 16;
  std::uint64_t address_step_ = 1;
  std::size_t bus_ = 0;

  NumberRow row_;
  std::vector<std::uint8_t>* bytes_ = nullptr;  ///< During a call.
  std::vector<std::uint8_t> last_row_;
  std::uint64_t last_address_ = 0;
  std::uint64_t last_value_ = 0;
  std::uint64_t emitted_ = 0;
  std::uint64_t unreadable_words_ = 0;
  bool is_repeating_ = false;
  bool has_had_range_ = false;
};

}  // namespace sdi
