#include "sdi/text/strings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <cmath>
#include <cstring>

namespace sdi {
namespace {

/// The bytes of the first character. 0 if it is not UTF-8, or could steer a terminal.
std::size_t printable_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size == 0) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  if (size == 1 || size > std::min<std::size_t>(text.size(), 4)) return 0;
  unsigned code = lead & (0x7FU >> size);
  for (const unsigned char next : text.substr(1, size - 1))
    code = next >> 6 == 2 ? code << 6 | (next & 0x3FU) : 0;
  // C1 controls, marks and overrides of direction, and surrogates.
  constexpr auto kRefused = std::to_array<std::pair<unsigned, unsigned>>({{0, 0x9F},
                                                                          {0x61C, 0x61C},
                                                                          {0x200E, 0x200F},
                                                                          {0x2028, 0x202E},
                                                                          {0x2066, 0x2069},
                                                                          {0xD800, 0xDFFF},
                                                                          {0x110000, ~0U}});
  const bool is_refused =
      std::ranges::any_of(kRefused, [&](auto range) { return code >= range.first && code <= range.second; });
  return is_refused || code < std::array{0U, 0U, 0x80U, 0x800U, 0x10000U}.at(size) ? 0 : size;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  const auto is_space = [](char c) { return c == ' ' || c == '\t'; };
  while (!text.empty() && (is_space(text.front()) || text.starts_with(kNoBreakSpace)))
    text.remove_prefix(is_space(text.front()) ? 1 : 2);
  while (!text.empty() && (is_space(text.back()) || text.ends_with(kNoBreakSpace)))
    text.remove_suffix(is_space(text.back()) ? 1 : 2);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::optional<double> number_in(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  std::array<char, 48> digits{};
  if (text.size() > digits.size()) return std::nullopt;
  const char* const end = std::replace_copy(text.begin(), text.end(), digits.data(), ',', '.');
  double value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

double frequency_in(std::string_view text) {
  text = trimmed(text);
  std::string_view digits = text.substr(0, text.find_first_not_of("0123456789.,"));
  const std::string unit = lower_case(trimmed(text.substr(digits.size())));
  while (digits.ends_with(',')) digits.remove_suffix(1);
  const double scale = unit.starts_with('g')   ? 1e9
                       : unit.starts_with('m') ? 1e6
                       : unit.starts_with('k') ? 1e3
                                               : 1;
  return number_in(digits).value_or(0) * scale;
}

double seconds_in(std::string_view unit) {
  struct Unit {
    std::string_view symbol;
    std::string_view name;
    double seconds;
  };
  static constexpr std::array<Unit, 7> kUnits{{{"s", "seconds", 1},
                                               {"ms", "milliseconds", 1e-3},
                                               {"us", "microseconds", 1e-6},
                                               {"\xC2\xB5s", "microseconds", 1e-6},
                                               {"ns", "nanoseconds", 1e-9},
                                               {"ps", "picoseconds", 1e-12},
                                               {"fs", "femtoseconds", 1e-15}}};
  for (const Unit& known : kUnits) {
    if (unit == known.symbol || unit == known.name) return known.seconds;
  }
  return 0;
}

void split_cells(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  bool is_quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') is_quoted = !is_quoted;
    if (i < line.size() && (line[i] != separator || is_quoted)) continue;
    std::string_view cell = trimmed(line.substr(start, i - start));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
      cell = trimmed(cell.substr(1, cell.size() - 2));
    if (separator != ' ' || !cell.empty()) cells.push_back(cell);
    start = i + 1;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t size = printable_size(text.substr(at));
    safe += size > 0 ? text.substr(at, size) : "?";
    at += std::max<std::size_t>(size, 1);
  }
  return safe;
}

std::string shell_quoted(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::strchr("_-+.,/:=@%", c) != nullptr;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  const bool needs_escapes = printable(text) != text;
  std::string quoted = needs_escapes ? "$'" : "'";
  for (const unsigned char c : text) {
    if (needs_escapes && (c < ' ' || c > '~' || c == '\\' || c == '\'')) {
      quoted += fmt::format("\\{:03o}", static_cast<int>(c));
    } else {
      quoted += c == '\'' ? "'\\''" : std::string(1, static_cast<char>(c));
    }
  }
  return quoted + "'";
}

}  // namespace sdi
