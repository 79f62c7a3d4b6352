#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sdi {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);

/// Nothing unless all of `text` is such a number.
template <class Number>
std::optional<Number> whole_number(std::string_view text, int radix = 10) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, radix);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

/// A whole number or a fraction, with a point or a comma.
std::optional<double> number_in(std::string_view text);
/// The hertz in a text that starts such as "108 MHz" or "108000000"; otherwise 0.
double frequency_in(std::string_view text);
/// The seconds in "ns", "microseconds" and the like; otherwise 0.
double seconds_in(std::string_view unit);

using Cells = std::vector<std::string_view>;
/// Splits a row of a CSV. Cells lose their quotes and outer spaces, and empty ones at the end are dropped.
void split_cells(std::string_view line, char separator, Cells& cells);

/// With "?" for each byte that is not UTF-8, or that could steer a terminal.
std::string printable(std::string_view text);
/// One word for the shell, in which such bytes are escaped.
std::string shell_quoted(const std::string& text);

}  // namespace sdi
