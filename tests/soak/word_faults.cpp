// word-faults COUNT [FIRST_SEED]: sends words and wire bits through seeded faults, and prints what goes
// wrong.

#include <fmt/core.h>

#include <cstdio>

#include "tests/support/word_faults.h"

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

int main(int argc, char** argv) try {
  const int count = argc > 1 ? std::stoi(argv[1]) : 100000;
  const int first = argc > 2 ? std::stoi(argv[2]) : 0;
  int failures = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const std::string failure = sdi::test::try_word_faults(size_for(seed), seed);
    if (failure.empty()) continue;
    fmt::print("Seed {}: {}\n", seed, failure);
    ++failures;
  }
  fmt::print("Of {} streams of words, {} went wrong.\n", count, failures);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
