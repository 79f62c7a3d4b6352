#include "sdi/text/number_rows.h"

#include <algorithm>
#include <array>
#include <optional>

#include "sdi/text/strings.h"

namespace sdi {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdefABCDEF";
constexpr std::size_t kNowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_value_digit(char c) { return is_digit(c) || (c >= 'a' && c <= 'f') || c == 'x' || c == 'z'; }

bool ends_token(char c) {
  static constexpr std::array kEnds = [] {
    std::array<bool, 256> ends{};
    for (const unsigned char end : std::string_view(" \t,;\"/-{}()|:=[]")) ends.at(end) = true;
    return ends;
  }();
  return kEnds.at(static_cast<unsigned char>(c));
}

int radix_of_name(std::string_view name) {
  if (name.starts_with("16") || name.starts_with('h')) return 16;
  if (name.starts_with("10") || name.starts_with('d') || name.starts_with('u')) return 10;
  if (name.starts_with('8') || name.starts_with('o')) return 8;
  return name.starts_with('2') || name.starts_with('b') ? 2 : 0;
}

std::optional<NumberRow::Number> number_of_token(std::string_view token) {
  constexpr std::size_t kLongestToken = 256;
  int radix = 0;
  if (const std::size_t mark = token.find('\''); mark != kNowhere) {
    radix = radix_of_name(token.substr(mark + 1, 1));
    token.remove_prefix(std::min(mark + 2, token.size()));
  } else if (token.size() > 2 && token.starts_with("0x")) {
    radix = 16;
    token = token.substr(2, token.find_last_not_of("ul") - 1);
  } else if (token.size() >= 10 && token.starts_with("0b") && token.find_first_not_of("01", 2) == kNowhere) {
    radix = 2;
    token.remove_prefix(2);
  } else if (token.ends_with('h') || token.starts_with('$')) {
    radix = 16;
    token = token.substr(token[0] == '$' ? 1 : 0, token.size() - 1);
  }
  if (token.empty() || token.size() > kLongestToken || !std::ranges::all_of(token, is_value_digit))
    return std::nullopt;
  return NumberRow::Number{token, radix};
}

/// Such as 12.5, 37ns or @1f0.
bool is_stamp(std::string_view token) {
  return token[0] == '@' || (is_digit(token[0]) && (token.find('.') != kNowhere || token.ends_with('s')));
}

std::size_t token_size(std::string_view text) {
  std::size_t size = 0;
  const auto is_exponent_sign = [&] {
    return text[size] == '-' && text[size - 1] == 'e' && text.substr(0, size).find('.') != kNowhere;
  };
  while (size < text.size() && (!ends_token(text[size]) || (size > 0 && is_exponent_sign()))) ++size;
  return size;
}

/// The data of a record of Intel HEX, which may be empty.
std::optional<std::string_view> intel_hex_data(std::string_view line) {
  constexpr std::size_t kOverhead = 11;
  if (line.size() < kOverhead || line[0] != ':' || line.find_first_not_of(kHexDigits, 1) != kNowhere)
    return std::nullopt;
  return line.substr(9, line.substr(7, 2) == "00" ? line.size() - kOverhead : 0);
}

}  // namespace

void NumberRow::read(std::string_view line) {
  numbers.clear();
  labels.clear();
  address = last_address = {};
  words = 0;
  is_setting = false;
  while (!line.empty()) {
    if (line[0] == '[') {
      const std::string_view index = line.substr(1, line.find(']') - 1);
      if (const std::size_t dots = index.find(".."); dots != kNowhere) {
        address = trimmed(index.substr(0, dots));
        last_address = trimmed(index.substr(dots + 2));
      }
      line.remove_prefix(index.size() + 1);
      continue;
    }
    const std::string_view token = line.substr(0, token_size(line));
    line.remove_prefix(std::max<std::size_t>(token.size(), 1));
    if (token.empty() || is_stamp(token)) continue;
    const std::size_t after = line.find_first_not_of(" \t");
    const char next = after == kNowhere ? ' ' : line[after];
    const std::optional<Number> number = next == '=' || next == '[' ? std::nullopt : number_of_token(token);
    is_setting |= next == '=';
    if (number && next == ':') {
      address = number->digits;
    } else if (number) {
      numbers.push_back(*number);
    } else {
      (labels += token) += ' ';
      ++words;
    }
  }
}

/// Cuts off a hex dump's column of ASCII characters, which could be taken for numbers.
std::string_view NumberFilter::without_characters(std::string_view line) {
  constexpr std::size_t kShortestAddress = 6;
  const std::size_t address_end = line.find_first_not_of(kHexDigits);
  if (address_end == kNowhere || address_end < kShortestAddress) return line;
  if (line[address_end] != ':') return line.substr(0, std::min(line.find("  |"), line.find("  >")));
  const std::size_t first = line.find_first_not_of(' ', address_end + 1);
  const std::size_t gap = line.find("  ", first);
  if (gap == kNowhere) return line;
  const std::string_view groups = line.substr(first, gap - first);
  const std::size_t bytes = (groups.size() - std::ranges::count(groups, ' ')) / 2;
  if (trimmed(line.substr(gap)).size() > bytes) return line;
  // U-Boot's groups are numbers, and it leaves a wider gap.
  lists_bytes |= groups.find(' ') == 4 && line.size() - gap == 2 + bytes;
  return line.substr(0, gap);
}

void NumberFilter::note_radix(std::string_view line) {
  for (const std::string_view key : {"dataradix", "initializationradix"}) {
    const std::size_t at = line.find(key);
    const std::size_t name = at == kNowhere ? at : line.find_first_not_of(" \t=", at + key.size());
    if (name != kNowhere) data_radix = radix_of_name(line.substr(name));
  }
}

std::string NumberFilter::without_comments(std::string_view line) {
  std::string kept;
  if (line.starts_with(';') && !is_in_comment_) return kept;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::string_view pair = line.substr(i, 2);
    if (pair == (is_in_comment_ ? "*/" : "/*")) {
      is_in_comment_ = !is_in_comment_;
      kept += ' ';
      ++i;
    } else if (!is_in_comment_) {
      if (pair[0] == '#' || pair[0] == '%' || pair == "//" || pair == "--") break;
      // VHDL's x"FF".
      const bool is_prefix = pair == "x\"" && (i == 0 || (ends_token(line[i - 1]) && line[i - 1] != '"'));
      kept += is_prefix ? '$' : (pair[0] < ' ' ? ' ' : pair[0]);
      i += is_prefix ? 1 : 0;
    }
  }
  return kept;
}

std::string NumberFilter::filter(std::string_view line) {
  if (const std::optional<std::string_view> data = intel_hex_data(trimmed(line))) {
    lists_bytes = true;
    return lower_case(*data);
  }
  std::string text = lower_case(trimmed(without_characters(line)));
  std::erase(text, '_');
  if (text.find('x') != kNowhere) note_radix(text);
  text = without_comments(text);
  // The values of an array or a .coe may begin on the line that declares them.
  if (const std::size_t equals = text.rfind('='); equals != kNowhere) {
    const std::string_view name = trimmed(std::string_view(text).substr(0, equals));
    if (name.ends_with("vector") || text.find_first_of("{(", equals) != kNowhere) text.erase(0, equals + 1);
  }
  return text;
}

}  // namespace sdi
