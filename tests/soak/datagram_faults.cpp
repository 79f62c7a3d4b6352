// datagram-faults COUNT [FIRST_SEED]: sends ST 2022-6 through seeded faults, and prints what goes wrong.

#include <fmt/core.h>

#include <cstdio>

#include "tests/support/datagrams.h"

int main(int argc, char** argv) try {
  const int count = argc > 1 ? std::stoi(argv[1]) : 2000;
  const int first = argc > 2 ? std::stoi(argv[2]) : 0;
  int failures = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const std::string failure = sdi::test::try_datagram_faults(seed);
    if (failure.empty()) continue;
    fmt::print("Seed {}: {}\n", seed, failure);
    ++failures;
  }
  fmt::print("{} of {} streams of datagrams went wrong.\n", failures, count);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
