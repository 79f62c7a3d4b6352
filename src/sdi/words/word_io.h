#pragma once

#include "sdi/raster/packing.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Reads `words` from packed bytes, starting at word `first`. Hex must be as write_words() leaves it.
void read_words(ConstBytes bytes, Packing packing, std::size_t first, Words words);

/// Writes `words` into packed bytes, starting at word `first`. The words before them are kept; those after
/// them that share their last group are zeroed.
void write_words(ConstWords words, Packing packing, std::size_t first, Bytes bytes);

/// Whether `bytes` can be used as an array of words as it is.
bool holds_native_words(const void* bytes, Packing packing);

}  // namespace sdi
