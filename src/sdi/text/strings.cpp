#include "sdi/text/strings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <cstring>

namespace sdi {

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

std::string shell_quoted(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::strchr("_-+.,/:=@%", c) != nullptr;
  };
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  const bool needs_escapes = std::ranges::any_of(text, is_control);
  std::string quoted = needs_escapes ? "$'" : "'";
  for (const char c : text) {
    if (needs_escapes && (is_control(c) || c == '\\' || c == '\'')) {
      quoted += fmt::format("\\{:03o}", static_cast<int>(c));
    } else {
      quoted += c == '\'' ? "'\\''" : std::string(1, c);
    }
  }
  return quoted + "'";
}

}  // namespace sdi
