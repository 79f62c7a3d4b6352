#include <fmt/core.h>

#include "tests/bench/measure.h"

namespace sdi::bench {
namespace {

void add_j182_system(const char* name, const char* size, double words, int unrelated_rate) {
  const std::string pictures =
      fmt::format("videotestsrc num-buffers=1 ! video/x-raw,format=v210,{},framerate=30000/1001", size);
  // The second rate gives whole samples to a frame, so that one buffer can repeat.
  for (const std::string& rate : {std::string(), fmt::format(",rate={}", unrelated_rate)}) {
    const std::string generator = "j182sync ! audio/x-raw,format=S16LE" + rate;
    const std::string wave = rate.empty() ? "S16LE" : fmt::format("S16LE at {} MHz", unrelated_rate / 1e6);
    add_path(
        {fmt::format("j182 {} v210 -> {}", name, wave), pictures, generator, kHdFrameSeconds, words, 60});
    add_path({fmt::format("j182 {} {} -> v210", name, wave), fmt::format("{} ! {}", pictures, generator),
              "j182dec ! video/x-raw,format=v210", kHdFrameSeconds, words, 60});
  }
}

bool add_j182_paths() {
  add_j182_system("1080i5994", "width=1920,height=1080", 1, 120'000'000);
  add_j182_system("480i5994", "width=720,height=480", 1716.0 * 525 / (4400 * 1125), 24'000'000);
  return true;
}

const bool kHasJ182Paths = add_j182_paths();

}  // namespace
}  // namespace sdi::bench
