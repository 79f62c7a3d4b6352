#pragma once

#include <optional>
#include <string>

#include "sdi/raster/word.h"

namespace sdi {

/// For binary words in which a receiver found no signal: what is wrong with their timing references, if they
/// have any.
std::optional<std::string> explain_near_miss(ConstBytes sample);

}  // namespace sdi
