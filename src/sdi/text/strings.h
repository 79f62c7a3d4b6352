#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>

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

/// One word for the shell. Control characters are escaped, so that they do not reach the terminal.
std::string shell_quoted(const std::string& text);

}  // namespace sdi
