// Each fuzz target on its seeds, on seeded mutations of them, and on the inputs in corpus/ that once broke
// it.

#include <glib.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/fuzz/targets.h"
#include "tests/support/reference_data.h"

namespace sdi::fuzz {
namespace {

class Replay : public testing::TestWithParam<Target> {};

TEST_P(Replay, SeedsAreValidAndTheirMutationsDoNoHarm) {
  std::mt19937 random(1);
  for (test::ByteVector input : GetParam().seeds()) {
    EXPECT_NO_THROW(GetParam().run(input));
    for (int round = 0; round < 4; ++round) {
      for (int flips = 0; flips < 1 << round; ++flips) input[random() % input.size()] ^= 1 << random() % 8;
      EXPECT_NO_THROW(run_once(GetParam(), input));
    }
  }
}

TEST_P(Replay, TheCorpusDoesNoHarm) {
  EXPECT_NO_THROW(run_once(GetParam(), {}));
  const std::unique_ptr<GDir, decltype(&g_dir_close)> folder(g_dir_open(SDI_FUZZ_CORPUS, 0, nullptr),
                                                             g_dir_close);
  ASSERT_TRUE(folder);
  while (const char* const name = g_dir_read_name(folder.get())) {
    if (!std::string_view(name).starts_with(std::string(GetParam().name) + "-")) continue;
    EXPECT_NO_THROW(run_once(GetParam(), test::read_file(std::string(SDI_FUZZ_CORPUS "/") + name))) << name;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, Replay, testing::ValuesIn(all_targets()),
                         [](const auto& target) { return std::string(target.param.name); });

}  // namespace
}  // namespace sdi::fuzz
