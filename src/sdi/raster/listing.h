#pragma once

#include <fmt/core.h>

#include <functional>
#include <string>
#include <string_view>

namespace sdi {

/// The text of each item, between separators. fmt::join needs a header that is slow to compile.
template <class Items, class TextOf = std::identity>
std::string listing(const Items& items, std::string_view separator, TextOf text_of = {}) {
  std::string text;
  std::string_view before;
  for (const auto& item : items) {
    text += fmt::format("{}{}", before, std::invoke(text_of, item));
    before = separator;
  }
  return text;
}

}  // namespace sdi
