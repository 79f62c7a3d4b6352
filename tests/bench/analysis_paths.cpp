#include "tests/bench/measure.h"

namespace sdi::bench {
namespace {

bool add_analysis_paths() {
  const std::string words = "sditestsrc mode=1080i5994 num-buffers=1";
  add_path({"1080i5994 sdianalyze, whole frames", words, "sdianalyze"});
  // This is sdi-probe's work, less the reading of the file.
  add_path({"1080i5994 sdianalyze, words not framed", words + " ! sdiimpair", "sdianalyze"});
  add_path({.name = "1080i5994 sdiview", .source = words, .elements = "sdiview", .frames = 20});
  return true;
}

const bool kHasAnalysisPaths = add_analysis_paths();

}  // namespace
}  // namespace sdi::bench
