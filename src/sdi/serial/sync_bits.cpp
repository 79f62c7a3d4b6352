#include "sdi/serial/sync_bits.h"

#include <algorithm>

#include "sdi/kernels/packing.h"
#include "sdi/raster/multiplex.h"

namespace sdi {
namespace {

/// Calls `visit(Words, bool)` for short runs of words, with whether they hold a reserved code. Few do.
template <class Visit>
void for_each_run(Words words, Visit visit) {
  constexpr std::size_t kRun = 128;
  for (std::size_t at = 0; at < words.size(); at += kRun) {
    const Words run = words.subspan(at, std::min(kRun, words.size() - at));
    visit(run, kernels<PackingKernels>().holds_reserved(run));
  }
}

}  // namespace

/// `state` counts the words of a timing reference's preamble so far. It is negative in an ancillary data
/// flag, whose ones follow zeros and which keeps no word unchanged.
void insert_sync_bits(Words words, int& state) {
  for_each_run(words, [&](Words run, bool holds_reserved) {
    if (!holds_reserved) return void(state = 0);
    for (Word& word : run) {
      const bool goes_on = state >= 0 && (state < kMaxStreams ? is_all_ones(word) : is_all_zeros(word));
      state = goes_on ? state + 1 : (is_reserved(word) ? -1 : 0);
      const bool is_kept = state >= kMaxStreams && state <= kMaxStreams + 2;
      if (is_reserved(word) && !is_kept) word = is_all_ones(word) ? 0x3FD : 0x002;
    }
  });
}

void remove_sync_bits(Words words) {
  for_each_run(words, [](Words run, bool holds_reserved) {
    if (!holds_reserved) return;
    for (Word& word : run) word = is_all_ones(word) ? kWordMask : (is_all_zeros(word) ? 0 : word);
  });
}

}  // namespace sdi
