#include <fmt/core.h>

#include <algorithm>

#include "tests/bench/measure.h"
#include "tests/support/embedding.h"

namespace sdi::bench {
namespace {

/// audiotestsrc makes silence at almost no cost, and the work does not depend on the samples.
std::string with_sixteen_channels(const char* encoder) {
  return fmt::format(
      "{} ! m.video audiotestsrc wave=silence samplesperbuffer=1600 ! "
      "audio/x-raw,format=S32LE,channels=16,channel-mask=(bitmask)0 ! m.audio sdimux name=m",
      encoder);
}

double embedding_seconds() {
  const Format format = test::format_named("1080i5994");
  const test::ByteVector blank = test::blank_frame(format);
  const test::PcmSamples samples = test::pattern_samples(0, 1602, 16);
  const AudioFrame audio{{16}, 0, samples};
  Embedder embedder(format);
  test::ByteVector frame = blank;
  double least = 1;
  for (int round = 0; round < 100; ++round) {
    std::ranges::copy(blank, frame.begin());
    const double start = cpu_seconds();
    embedder.embed(frame, &audio, {});
    least = std::min(least, cpu_seconds() - start);
  }
  return least;
}

bool add_ancillary_paths() {
  const std::string hd = hd_pictures("v210");
  const std::string embedded = fmt::format("{} ! {}", hd, with_sixteen_channels("bt1120sdi"));
  add_row("audio 16 channels, embedding alone", kHdFrameSeconds, 1, embedding_seconds);
  add_path({"audio v210 + 16 channels -> words", hd, with_sixteen_channels("bt1120sdi")});
  add_path({"audio words -> 16 channels", embedded, "sdidemux name=d d.audio"});
  add_path({"audio words with 16 channels -> v210", embedded, "bt1120dec ! video/x-raw,format=v210"});
  return true;
}

const bool kHasAncillaryPaths = add_ancillary_paths();

}  // namespace
}  // namespace sdi::bench
