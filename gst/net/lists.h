#pragma once

#include <glib.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

namespace sdi::gst {

/// The parts of `text` between any of the `separators`, without those that are empty.
inline std::vector<std::string> split_at(const std::string& text, const char* separators) {
  const std::unique_ptr<gchar*, decltype(&g_strfreev)> all(g_strsplit_set(text.c_str(), separators, -1),
                                                           g_strfreev);
  std::vector<std::string> parts(all.get(), all.get() + g_strv_length(all.get()));
  std::erase(parts, "");
  return parts;
}

/// From a property that has one value for all paths, or one for each between commas.
inline std::string item_for_path(const std::string& list, std::size_t path) {
  const std::vector<std::string> items = split_at(list, ", ");
  return items.empty() ? "" : items[std::min(path, items.size() - 1)];
}

}  // namespace sdi::gst
