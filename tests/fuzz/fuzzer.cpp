// The libFuzzer program. SDI_FUZZ_TARGET names the parser, and SDI_FUZZ_SEEDS a folder to write its seeds to.

#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "tests/fuzz/targets.h"

namespace {

const sdi::fuzz::Target& chosen_target() {
  static const std::vector<sdi::fuzz::Target> targets = sdi::fuzz::all_targets();
  const char* const name = std::getenv("SDI_FUZZ_TARGET");
  for (const sdi::fuzz::Target& target : targets) {
    if (name != nullptr && target.name == name) return target;
  }
  for (const sdi::fuzz::Target& target : targets) std::puts(std::string(target.name).c_str());
  std::exit(name == nullptr ? EXIT_SUCCESS : EXIT_FAILURE);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const folder = std::getenv("SDI_FUZZ_SEEDS");
  int number = 0;
  for (const sdi::test::ByteVector& seed : chosen_target().seeds()) {
    if (folder == nullptr) break;
    std::ofstream(std::string(folder) + "/seed-" + std::to_string(number++), std::ios::binary)
        .write(reinterpret_cast<const char*>(seed.data()), std::ssize(seed));
  }
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const sdi::fuzz::Target& target = chosen_target();
  sdi::fuzz::run_once(target, {data, size});
  return 0;
}
