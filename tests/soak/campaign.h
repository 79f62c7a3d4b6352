#pragma once

#include <fmt/core.h>

#include <cstdio>
#include <string>

namespace sdi::test {

/// The whole of a program whose arguments are COUNT [FIRST_SEED]. `attempt(seed)` says what went wrong, if
/// anything.
template <class Attempt>
int run_campaign(int argc, char** argv, const char* subjects, Attempt attempt) try {
  const int count = argc > 1 ? std::stoi(argv[1]) : 2000;
  const int first = argc > 2 ? std::stoi(argv[2]) : 0;
  int failures = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const std::string failure = attempt(seed);
    if (failure.empty()) continue;
    fmt::print("Seed {}: {}\n", seed, failure);
    std::fflush(stdout);
    ++failures;
  }
  fmt::print("{} of {} {} went wrong.\n", failures, count, subjects);
  return failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

}  // namespace sdi::test
