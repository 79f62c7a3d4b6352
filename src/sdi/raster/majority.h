#pragma once

#include <functional>
#include <map>
#include <optional>

namespace sdi {

/// The value that more than half of `items` have.
template <class Items, class ValueOf = std::identity>
std::optional<int> majority_of(const Items& items, ValueOf value_of = {}) {
  std::map<int, std::size_t> counts;
  for (const auto& item : items) {
    const int value = std::invoke(value_of, item);
    if (2 * ++counts[value] > items.size()) return value;
  }
  return std::nullopt;
}

}  // namespace sdi
