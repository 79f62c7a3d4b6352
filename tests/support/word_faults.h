#pragma once

#include <string>

namespace sdi::test {

/// How large the rasters of a trial are, and so how long it takes.
enum class TrialSize { tiny, tiny_of_one_width, sd, hd, uhd };

/// Sends frames, as words or wire bits, through seeded cuts, slips, dropouts, restarts and changes of mode.
/// Says which undamaged picture did not come out exact, or which wrong one came out unflagged. Empty if none.
std::string try_word_faults(TrialSize size, unsigned seed);

}  // namespace sdi::test
