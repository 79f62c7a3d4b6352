#pragma once

#include <optional>
#include <string>

#include "sdi/raster/word.h"

namespace sdi {

/// For input in which no signal was found: what its first bytes show it to be, and what to do with it.
std::optional<std::string> advice_on_foreign_input(ConstBytes opening);

}  // namespace sdi
