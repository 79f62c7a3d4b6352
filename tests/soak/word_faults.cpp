// word-faults COUNT [FIRST_SEED]: sends words and wire bits through seeded faults, and prints what goes
// wrong.

#include "tests/support/word_faults.h"

#include "tests/soak/campaign.h"

namespace {

/// The larger the raster, the rarer.
sdi::test::TrialSize size_for(int seed) {
  using enum sdi::test::TrialSize;
  if (seed % 5000 == 4999) return uhd;
  if (seed % 500 == 499) return hd;
  if (seed % 25 == 24) return sd;
  return seed % 25 == 12 ? tiny_of_one_width : tiny;
}

}  // namespace

int main(int argc, char** argv) {
  return sdi::test::run_campaign(argc, argv, "streams of words",
                                 [](int seed) { return sdi::test::try_word_faults(size_for(seed), seed); });
}
