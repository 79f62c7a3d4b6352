#include "sdi/text/number_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "sdi/api.h"

namespace sdi {
namespace {

constexpr std::size_t kBlockBytes = 256 << 10;
constexpr std::size_t kMostRepeatedBytes = 64 << 20;  ///< In one call.
constexpr std::size_t kMostHexDigits = 16;

struct NumberBus {
  int lanes;
  int lane_bits;
  std::uint64_t pins = ~std::uint64_t{0} >> (64 - lanes * lane_bits);
};

/// A bus is the first of these that its values fit.
constexpr auto kNumberBuses = std::to_array<NumberBus>(
    {{1, 8}, {1, 16}, {2, 10}, {3, 8}, {2, 16, 0x03FF03FF}, {3, 10}, {4, 8}, {4, 10}, {8, 8}});

/// A digit that a simulator does not know reads as 0.
int value_of_digit(char digit) { return digit <= '9' ? digit - '0' : (digit <= 'f' ? digit - 'a' + 10 : 0); }

/// Nothing if a digit is not of that radix.
std::optional<std::uint64_t> value_of_digits(std::string_view digits, int radix) {
  std::uint64_t value = 0;
  for (const char digit : digits) {
    if (value_of_digit(digit) >= radix) return std::nullopt;
    value = value * radix + value_of_digit(digit);
  }
  return value;
}

/// Compares two strings of digits as numbers, without knowing their radix.
bool is_less(std::string_view a, std::string_view b) {
  a.remove_prefix(std::min(a.find_first_not_of('0'), a.size()));
  b.remove_prefix(std::min(b.find_first_not_of('0'), b.size()));
  return std::pair(a.size(), a) < std::pair(b.size(), b);
}

/// hexdump and od print a lone * in place of rows that repeat the one before.
bool is_star(const NumberRow& row) { return row.labels == "* "; }

}  // namespace

void NumberReader::read(ConstBytes text, std::vector<std::uint8_t>& bytes) {
  bytes_ = &bytes;
  lines_.push(text, [this](std::string_view line) { take_line(line); });
}

void NumberReader::finish(std::vector<std::uint8_t>& bytes) {
  bytes_ = &bytes;
  lines_.finish([this](std::string_view line) { take_line(line); });
  if (!block_.empty()) read_block();
}

std::string_view NumberReader::radix_name() const {
  return radix_ == 16 ? "hex" : (radix_ == 10 ? "decimal" : (radix_ == 8 ? "octal" : "binary"));
}

void NumberReader::take_line(std::string_view line) {
  std::string text = filter_.filter(line);
  if (is_settled_) {
    row_.read(text);
    return read_row(row_);
  }
  block_bytes_ += text.size() + 1;
  block_.push_back(std::move(text));
  if (block_bytes_ >= kBlockBytes) read_block();
}

void NumberReader::read_block() {
  std::vector<NumberRow> rows(block_.size());
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i].read(block_[i]);
  std::erase_if(rows, [](const NumberRow& row) { return row.numbers.empty() && !is_star(row); });
  learn_labels(rows);
  learn_columns(rows);
  learn_radix(rows);
  learn_bus(rows);
  for (const NumberRow& row : rows) read_row(row);
  block_.clear();
  block_bytes_ = 0;
}

void NumberReader::learn_labels(std::span<const NumberRow> rows) {
  std::map<std::string_view, std::size_t> numbers_by_labels{{"", 0}};
  for (const NumberRow& row : rows) numbers_by_labels[row.labels] += row.numbers.size();
  labels_ =
      std::ranges::max_element(numbers_by_labels, {}, [](const auto& entry) { return entry.second; })->first;
}

/// Finds the leading columns of times or addresses. They keep rising from row to row, which words never do.
void NumberReader::learn_columns(std::span<const NumberRow> rows) {
  constexpr std::size_t kMostLeadColumns = 4;
  constexpr std::size_t kFewestRows = 8;
  constexpr std::size_t kRowsForEachFall = 1000;
  const auto data_rows = static_cast<std::size_t>(std::ranges::count(rows, labels_, &NumberRow::labels));
  for (std::size_t column = 0; column < kMostLeadColumns && data_rows >= kFewestRows; ++column) {
    std::size_t rises = 0;
    std::size_t falls = 0;
    std::string_view last;
    for (const NumberRow& row : rows) {
      if (row.labels != labels_ || column + 1 >= row.numbers.size()) continue;
      rises += is_less(last, row.numbers[column].digits) ? 1 : 0;
      falls += is_less(row.numbers[column].digits, last) ? 1 : 0;
      last = row.numbers[column].digits;
    }
    if (falls * kRowsForEachFall > data_rows) break;
    if (2 * rises >= data_rows) lead_columns_ = std::max(lead_columns_, column + 1);
  }
  // The addresses' radix is the one in which their steps are most often equal.
  std::size_t most_even = 0;
  for (const int radix : {16, 10, 8}) {
    std::map<std::uint64_t, std::size_t> steps;
    std::optional<std::uint64_t> last;
    for (const NumberRow& row : rows.first(std::min<std::size_t>(rows.size(), 2000))) {
      const auto address = address_of(row).empty() ? std::nullopt : value_of_digits(address_of(row), radix);
      if (last && address > last && ++steps[*address - *last] > most_even)
        std::tie(most_even, address_radix_, address_step_) =
            std::tuple(most_even + 1, radix, *address - *last);
      last = address;
    }
  }
}

/// Takes the lowest radix that the digits allow. Timing references show it, with FF in hex or 728 in decimal.
void NumberReader::learn_radix(std::span<const NumberRow> rows) {
  constexpr std::size_t kNumbersForEachReference = 5000;
  constexpr std::array kRadixes{2, 8, 10, 16};
  std::array<std::size_t, 17> needing{};
  std::size_t all = 0;
  std::size_t long_ones = 0;
  for (const NumberRow& row : rows) {
    if (row.labels != labels_) continue;
    for (const auto& [digits, radix] : data_of(row)) {
      const int highest = value_of_digit(std::ranges::max(digits, {}, value_of_digit));
      if (highest == 0) continue;
      ++all;
      ++needing.at(radix != 0 ? radix : *std::ranges::upper_bound(kRadixes, std::min(highest, 15)));
      long_ones += highest > 1 && digits.size() > kMostHexDigits ? 1 : 0;
    }
  }
  for (const int radix : kRadixes) {
    if (needing.at(radix) * kNumbersForEachReference > all) radix_ = std::max(radix_, radix);
  }
  filter_.lists_bytes |= 2 * long_ones > all;
  if (filter_.data_radix != 0 || filter_.lists_bytes) radix_ = filter_.lists_bytes ? 16 : filter_.data_radix;
}

void NumberReader::learn_bus(std::span<const NumberRow> rows) {
  constexpr std::size_t kValuesForEachStray = 100;
  std::vector<std::uint64_t> values;
  for (const NumberRow& row : rows) {
    if (row.labels != labels_) continue;
    for (const auto& [digits, radix] : data_of(row)) {
      const std::uint64_t value = value_of_digits(digits, radix != 0 ? radix : radix_).value_or(0);
      if (value != 0 && !filter_.lists_bytes) values.push_back(value);
    }
  }
  const auto is_too_wide = [this](std::uint64_t value) { return (value & ~kNumberBuses.at(bus_).pins) != 0; };
  const std::size_t before = bus_;
  while (std::ranges::count_if(values, is_too_wide) * kValuesForEachStray > values.size()) ++bus_;
  if (bus_ == before) return;
  const std::size_t gap = (24 - emitted_ % 24) % 24;  // So that the wider values begin on a clock.
  bytes_->resize(bytes_->size() + gap);
  emitted_ += gap;
}

bool NumberReader::holds_data(const NumberRow& row) const {
  // Once data has begun, a row with a bad token keeps its other numbers. The receiver reports a short line.
  return row.labels == labels_ ||
         (labels_.empty() && emitted_ > 0 && !row.is_setting && row.words < row.numbers.size());
}

std::string_view NumberReader::address_of(const NumberRow& row) const {
  return row.address.empty() && lead_columns_ > 0 && !row.numbers.empty() ? row.numbers[0].digits
                                                                          : row.address;
}

std::span<const NumberRow::Number> NumberReader::data_of(const NumberRow& row) const {
  return std::span(row.numbers).subspan(std::min(lead_columns_, row.numbers.size()));
}

void NumberReader::read_row(const NumberRow& row) {
  is_repeating_ |= is_star(row);
  if (!holds_data(row) || row.numbers.empty()) return;
  unreadable_words_ += row.labels == labels_ ? 0 : row.words;
  const std::uint64_t address = value_of_digits(address_of(row), address_radix_).value_or(0);
  if (std::exchange(is_repeating_, false) && address > last_address_)
    repeat_row((address - last_address_ - 1) / address_step_);
  if (has_had_range_ && address < last_address_)
    throw Error(
        "The memory image fills a range and then goes back into it. Export each address once, in order.");
  last_address_ = address;

  last_row_.clear();
  for (const auto& [digits, radix] : data_of(row)) {
    const std::size_t step = filter_.lists_bytes ? 2 : digits.size();
    for (std::size_t at = 0; at < digits.size(); at += step) {
      const auto value = value_of_digits(digits.substr(at, step), radix != 0 ? radix : radix_);
      if (value) emit(*value);
      unreadable_words_ += value ? 0 : 1;
    }
  }
  repeat_row(1);
  const std::uint64_t last = value_of_digits(row.last_address, address_radix_).value_or(0);
  if (last <= address || data_of(row).empty()) return;
  has_had_range_ = true;
  last_address_ = last;
  repeat_row((last - address) / data_of(row).size());
}

void NumberReader::repeat_row(std::uint64_t times) {
  if (last_row_.empty()) return;
  if (times > 1 &&
      (times > kMostRepeatedBytes || bytes_->size() + times * last_row_.size() > kMostRepeatedBytes)) {
    throw Error(fmt::format("The dump leaves out more than {} MiB of repeated lines. Dump the signal alone.",
                            kMostRepeatedBytes >> 20));
  }
  emitted_ += times * last_row_.size();
  for (; times > 0; --times) bytes_->insert(bytes_->end(), last_row_.begin(), last_row_.end());
}

void NumberReader::emit(std::uint64_t value) {
  is_settled_ |= value == 0 && (last_value_ & 0xFC) == 0xFC;
  last_value_ = value;
  const NumberBus& bus = kNumberBuses.at(bus_);
  for (int lane = 0; lane < bus.lanes; ++lane) {
    const std::uint64_t word = value >> (lane * bus.lane_bits) & ((1U << bus.lane_bits) - 1);
    last_row_.push_back(static_cast<std::uint8_t>(word));
    if (bus.lane_bits > 8) last_row_.push_back(static_cast<std::uint8_t>(word >> 8));
  }
}

}  // namespace sdi
