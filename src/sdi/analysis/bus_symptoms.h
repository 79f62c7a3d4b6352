#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

/// If the bus is sampled while its pins change: a spoiled timing reference with the blanking before it.
std::optional<std::vector<Word>> find_unsettled_reference(ConstWords words);

/// If the bytes are a 4:2:2 picture without timing references: its format, such as "UYVY".
std::optional<std::string_view> recognise_bare_picture(ConstBytes bytes);

}  // namespace sdi
