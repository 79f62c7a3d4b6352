// word-faults COUNT [FIRST_SEED]: sends words and wire bits through seeded faults, and prints what goes
// wrong.

#include <fmt/core.h>

#include <cstdio>

#include "tests/support/word_faults.h"

int main(int argc, char** argv) try {
  using enum sdi::test::TrialSize;
  const int count = argc > 1 ? std::stoi(argv[1]) : 100000;
  const int first = argc > 2 ? std::stoi(argv[2]) : 0;
  int failures = 0;
  int in_own_rasters = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const auto is_one_in = [&](int many) { return seed % many == many - 1; };
    const auto size = is_one_in(5000) ? uhd : (is_one_in(500) ? hd : (is_one_in(25) ? sd : tiny));
    const std::string failure = sdi::test::try_word_faults(size, seed);
    if (failure.empty()) continue;
    fmt::print("Seed {}: {}\n", seed, failure);
    const bool is_own_raster = size == tiny || failure.find("camera") != std::string::npos;
    ++(is_own_raster && !failure.starts_with("A wrong picture") ? in_own_rasters : failures);
  }
  fmt::print("Of {} streams of words, {} went wrong, and {} lost a frame of a custom raster.\n", count,
             failures, in_own_rasters);
  // Two pieces of one height, in a row, look like a new raster. Unlearning it costs the next frame.
  constexpr int kStreamsForEachMiss = 4000;
  return failures == 0 && in_own_rasters * kStreamsForEachMiss <= count ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
