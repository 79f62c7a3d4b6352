#pragma once

#include "sdi/raster/word.h"

namespace sdi {

// At 6G and 12G, eight timing references in a row would be 80 ones and 160 zeros. So on the wire every 3FF is
// 3FD and every 000 is 002, but for the one 3FF 000 000 in the middle, to which a receiver aligns (SMPTE ST
// 2081-10 and 2082-10).

/// `state` carries on from call to call, and starts at 0.
void insert_sync_bits(Words words, int& state);
void remove_sync_bits(Words words);

}  // namespace sdi
