// A logic analyser's table: a row for each sample (sigrok), each change (Saleae) or each clock (Vivado's
// ILA).

#include <algorithm>
#include <deque>

#include "sdi/api.h"
#include "sdi/pins/pin_text.h"
#include "sdi/text/strings.h"

namespace sdi::pins {
namespace {

enum class Level { low, high, unknown, none };

Level level_of(std::string_view cell) {
  if (cell == "0") return Level::low;
  if (cell == "1") return Level::high;
  const std::string word = lower_case(cell);
  if (word == "x" || word == "z" || word == "u") return Level::unknown;
  const std::optional<double> number = number_in(cell);
  if (number == 0.0 || word == "l" || word == "low" || word == "false") return Level::low;
  return number == 1.0 || word == "h" || word == "high" || word == "true" ? Level::high : Level::none;
}

/// The separator that makes `line` a row of at least eight levels. A comma may be a decimal one, so it is
/// tried after the others.
std::optional<char> separator_of(std::string_view line) {
  Cells cells;
  for (const char separator : {';', '\t', '|', ',', ' '}) {
    split_cells(line, separator, cells);
    const auto is_level = [](std::string_view cell) {
      return level_of(cell) != Level::none && (cell.size() <= 1 || !whole_number<int>(cell));
    };
    const std::ptrdiff_t levels = std::ranges::count_if(cells, is_level);
    // A hex dump also has spaces and some values of 0 or 1, so with spaces nearly all cells must be levels.
    if (levels >= 8 && (separator != ' ' || levels + 2 >= std::ssize(cells))) return separator;
  }
  return std::nullopt;
}

/// A column that holds a whole bus, from a name such as top/data[9:0].
std::optional<Net> bus_named(std::string_view name) {
  const std::optional<Net> bus = Net::of_range(name);
  return bus && bus->width > 1 && bus->width <= 64 ? bus : std::nullopt;
}

/// The separator that makes `line` a row of names, with a bus among them.
std::optional<char> separator_of_names(std::string_view line) {
  if (line.find(']') == line.npos || line.starts_with('#') || line.starts_with('/')) return std::nullopt;
  Cells cells;
  for (const char separator : {';', '\t', ','}) {
    split_cells(line, separator, cells);
    // A name with a space could be a title's last word, so it does not make a header alone.
    const auto is_bus = [](std::string_view cell) {
      const Net bus = bus_named(cell).value_or(Net{});
      return bus.width >= 4 && bus.name.find(' ') == cell.npos;
    };
    if (cells.size() > 1 && std::ranges::any_of(cells, is_bus)) return separator;
  }
  return std::nullopt;
}

int radix_named(std::string_view cell) {
  const std::string name = lower_case(cell);
  return name.ends_with("binary") ? 2 : name.ends_with("octal") ? 8 : name.ends_with("signed") ? 10 : 16;
}

std::optional<std::uint64_t> bus_value(std::string_view cell, int radix) {
  if (cell.starts_with("0x") || cell.starts_with("0X"))
    return whole_number<std::uint64_t>(cell.substr(2), 16);
  if (cell.starts_with('-')) return whole_number<std::int64_t>(cell, radix);
  return whole_number<std::uint64_t>(cell, radix);
}

/// Guesses the radix of a column that states none, from the number of digits in a cell.
int radix_of_cell(std::string_view cell, int width) {
  if (std::ssize(cell) == width) return 2;
  return std::ssize(cell) > (width + 3) / 4 && cell[0] != '0' ? 10 : 16;
}

/// Seconds since midnight, in a time such as 2024-05-01T12:30:05.000000037+00:00.
std::optional<double> time_of_day(std::string_view cell) {
  const std::size_t colon = cell.find(':');
  if (colon == cell.npos || colon < 2 || cell.size() < colon + 6) return std::nullopt;
  const std::string_view rest = cell.substr(colon + 4);
  const auto hours = number_in(cell.substr(colon - 2, 2));
  const auto minutes = number_in(cell.substr(colon + 1, 2));
  const auto seconds = number_in(rest.substr(0, rest.find_first_of("+-Z")));
  if (!hours || !minutes || !seconds) return std::nullopt;
  return (*hours * 60 + *minutes) * 60 + *seconds;
}

class CsvParser : public PinParser {
 public:
  CsvParser(PinListener& listener, double sample_rate) : listener_(listener), sample_rate_(sample_rate) {}

  void read_line(std::string_view line) override {
    if (!separator_) {
      separator_ = separator_of(line);
      if (!separator_) return read_preamble(line);
    }
    split_cells(line, *separator_, cells_);
    if (columns_.empty() && !cells_.empty()) {
      if (!names_.empty() && lower_case(cells_[0]).starts_with("radix")) return read_radices();
      start_table();
    }
    if (!cells_.empty() && !read_row() && !cells_[0].starts_with('#')) ++listener_.unreadable_lines;
  }

  void finish() override {
    if (columns_.empty()) {
      throw Error(
          "The input is neither a VCD nor a logic analyser's CSV: no row holds the levels of 8 pins, or the "
          "value of a column named like data[9:0].");
    }
  }

 private:
  struct Column {
    std::size_t index = 0;
    int width = 1;
    int radix = 0;  ///< 0 until a value shows it.
  };

  void read_radices() {
    radices_.resize(cells_.size());
    std::ranges::transform(cells_, radices_.begin(), radix_named);
  }

  void read_preamble(std::string_view line) {
    constexpr std::size_t kMostLines = 32;
    const std::string lower = lower_case(line);
    const std::size_t colon = line.find(':');
    separator_ = separator_of_names(line);
    listener_.time_base.is_on_chip |=
        lower.find("sample in buffer") != line.npos || lower.starts_with("groups:");
    if (separator_) {
      split_cells(line, *separator_, cells_);
      names_.assign(cells_.begin(), cells_.end());
    } else if (colon != line.npos && lower.find("samplerate") < colon) {
      is_row_a_sample_ = true;
      if (sample_rate_ == 0) sample_rate_ = frequency_in(line.substr(colon + 1));
    } else if (colon != line.npos && lower.find("channels (") < colon) {
      // sigrok names its channels in a comment, which a spreadsheet cuts into cells.
      std::string list(line.substr(colon + 1));
      std::ranges::replace_if(
          list, [](char c) { return c == ';' || c == '\t'; }, ',');
      std::erase(list, '"');
      split_cells(list, ',', cells_);
      channels_.assign(cells_.begin(), cells_.end());
    } else {
      preamble_.emplace_front(line);
      if (preamble_.size() > kMostLines) preamble_.pop_back();
    }
  }

  /// A name for each cell of the first row.
  std::vector<std::string> column_names() const {
    std::vector<std::string> names;
    Cells header;
    // The nearest row that fits may give units, with the names above it.
    for (const std::string& line : preamble_) {
      split_cells(line, *separator_, header);
      if (separator_ != ' ' && header.size() > cells_.size()) header.resize(cells_.size());  // Empty columns.
      if (header.size() != cells_.size()) continue;
      names.assign(header.begin(), header.end());
      if (names[names.size() - 2] != names[names.size() - 3]) return names;
    }
    const bool has_time = cells_[0].size() > 1 || (!channels_.empty() && channels_.size() < cells_.size());
    if (names.empty()) names = {has_time ? "time" : "logic"};
    names.resize(lower_case(names[0]) == "logic" ? 0 : 1);
    for (std::size_t i = 0; names.size() < cells_.size(); ++i)
      names.push_back(i < channels_.size() ? channels_[i] : std::to_string(i));
    return names;
  }

  /// Takes the column for the time if its name says so.
  bool take_time_column(std::size_t column, const std::string& name) {
    const std::size_t open = name.find_first_of("[(_");
    const std::string_view word = trimmed(std::string_view(name).substr(0, open));
    const std::string unit =
        open == name.npos ? name : name.substr(open + 1, name.find_first_of("])") - open - 1);
    const bool counts_samples = word.starts_with("sample");
    const double seconds = seconds_in(trimmed(unit));
    if (!counts_samples && !word.starts_with("time") && word != "t" && (seconds == 0 || column > 1))
      return false;
    if (time_column_ && counts_samples) return true;
    time_column_ = column;
    time_unit_ = counts_samples ? (sample_rate_ > 0 ? 1 / sample_rate_ : 0) : seconds > 0 ? seconds : 1;
    return true;
  }

  void start_table() {
    const std::vector<std::string> names = names_.empty() ? column_names() : names_;
    std::vector<Net> nets;
    for (std::size_t i = 0; i < std::min(names.size(), cells_.size()); ++i) {
      const std::optional<Net> bus = bus_named(names[i]);
      if (!bus && (take_time_column(i, lower_case(names[i])) || level_of(cells_[i]) == Level::none)) continue;
      nets.push_back(bus.value_or(Net{"", names[i], 1}));
      columns_.push_back({i, nets.back().width, i < radices_.size() ? radices_[i] : 0});
    }
    is_row_a_sample_ |= !time_column_;
    TimeBase& time_base = listener_.time_base;
    time_base = {.is_known = is_row_a_sample_ || time_base.is_on_chip ? sample_rate_ > 0 : time_unit_ > 0,
                 .resolution = sample_rate_ > 0 ? 1 / sample_rate_ : 0,
                 .has_every_sample = true,
                 .is_on_chip = time_base.is_on_chip};
    is_row_a_sample_ |= time_base.is_on_chip;
    listener_.define(std::move(nets));
  }

  /// The levels and the unknown pins. Nothing if the cell holds no value.
  std::optional<std::pair<std::uint64_t, std::uint64_t>> value_in(Column& column) const {
    if (column.index >= cells_.size()) return std::nullopt;
    const std::string_view cell = cells_[column.index];
    if (column.width == 1) {
      const Level level = level_of(cell);
      return level == Level::none ? std::nullopt
                                  : std::optional(std::pair<std::uint64_t, std::uint64_t>(
                                        level == Level::high, level == Level::unknown));
    }
    const int radix = column.radix != 0 ? column.radix : radix_of_cell(cell, column.width);
    const std::optional<std::uint64_t> value = bus_value(cell, radix);
    if (value && *value > 9) column.radix = radix;
    if (value) return std::pair(*value, 0);
    return cell.find_first_of("xXzZ") != cell.npos
               ? std::optional(std::pair(std::uint64_t{0}, ~std::uint64_t{0}))
               : std::nullopt;
  }

  bool read_row() {
    values_.clear();
    std::size_t wanted = 0;
    for (std::size_t net = 0; net < columns_.size(); ++net) {
      if (!listener_.wants(net)) continue;
      ++wanted;
      if (const auto value = value_in(columns_[net])) values_.emplace_back(net, value->first, value->second);
    }
    // Until the pins are chosen every column is wanted, and a bad cell in another must not drop the row.
    if (values_.size() < wanted && (wanted < columns_.size() || 4 * values_.size() < 3 * wanted))
      return false;
    for (const auto& [net, levels, unknown] : values_) listener_.change(net, levels, unknown);
    listener_.unreadable_lines += values_.size() < wanted ? 1 : 0;
    TimeBase& time_base = listener_.time_base;
    double time = 0;
    const double stated = stated_time();
    if (is_row_a_sample_) {
      // sigrok's own times are rounded too coarsely to use, but uneven steps show that it left rows out.
      if (rows_ == 1) step_ = stated - last_time_;
      if (rows_ > 1 && stated - last_time_ > 1.5 * step_) time_base.is_known = false;
      time = rows_ / (sample_rate_ > 0 ? sample_rate_ : 1);
    } else {
      if (rows_ > 0 && stated <= last_time_) time_base.is_known = false;
      time = stated * (time_unit_ > 0 ? time_unit_ : 1);
    }
    last_time_ = stated;
    ++rows_;
    listener_.step(time);
    return true;
  }

  double stated_time() const {
    if (!time_column_ || *time_column_ >= cells_.size()) return last_time_;
    const std::string_view cell = cells_[*time_column_];
    if (const std::optional<double> number = number_in(cell)) return *number;
    const std::size_t unit = cell.find_last_of("0123456789") + 1;
    const std::optional<double> count = number_in(trimmed(cell.substr(0, unit)));
    const double seconds = seconds_in(trimmed(cell.substr(unit)));
    if (count && seconds > 0 && time_unit_ > 0) return *count * seconds / time_unit_;
    return time_of_day(cell).value_or(last_time_);
  }

  PinListener& listener_;
  double sample_rate_;
  std::deque<std::string> preamble_;  ///< The latest line first.
  std::vector<std::string> channels_;
  std::optional<char> separator_;
  Cells cells_;
  std::vector<std::string> names_;  ///< Only if a bus is among them.
  std::vector<int> radices_;
  std::vector<Column> columns_;  ///< Of each net.
  std::vector<std::tuple<std::size_t, std::uint64_t, std::uint64_t>> values_;
  std::optional<std::size_t> time_column_;
  double time_unit_ = 0;
  bool is_row_a_sample_ = false;
  double rows_ = 0;
  double last_time_ = 0;
  double step_ = 0;
};

}  // namespace

bool starts_csv(std::string_view line) { return separator_of(line) || separator_of_names(line); }

std::unique_ptr<PinParser> make_csv_parser(PinListener& listener, double sample_rate) {
  return std::make_unique<CsvParser>(listener, sample_rate);
}

}  // namespace sdi::pins
