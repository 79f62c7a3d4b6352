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
  for (int seed = first; seed < first + count; ++seed) {
    const auto is_one_in = [&](int many) { return seed % many == many - 1; };
    const auto size = is_one_in(5000) ? uhd : (is_one_in(500) ? hd : (is_one_in(25) ? sd : tiny));
    const std::string failure = sdi::test::try_word_faults(size, seed);
    if (failure.empty()) continue;
    fmt::print("Seed {}: {}\n", seed, failure);
    ++failures;
  }
  fmt::print("{} of {} streams of words went wrong.\n", failures, count);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
