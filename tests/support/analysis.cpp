#include "tests/support/analysis.h"

#include <algorithm>

#include "sdi/analysis/stream_report.h"
#include "sdi/generate/wire_impairer.h"
#include "sdi/generate/word_impairer.h"

namespace sdi::test {
namespace {

template <class Impairer>
void collect_output(Impairer& impairer, const ImpairmentLog& log, bool is_last, Impaired& all) {
  all.made.insert(all.made.end(), log.made.begin(), log.made.end());
  const std::size_t size = impairer.output_size(is_last);
  all.bytes.resize(all.bytes.size() + size);
  impairer.take_output(Bytes(all.bytes).last(size), is_last);
}

}  // namespace

ByteVector test_frames(const Format& format, int count, const TestSignalOptions& options) {
  const std::size_t size = format.frame_bytes();
  ByteVector frames(count * size);
  TestSignal signal(format, options);
  for (int i = 0; i < count; ++i) signal.write(i, Bytes(frames).subspan(i * size, size));
  return frames;
}

Impaired impair_words(ConstBytes frames, const Format& format, const ImpairmentPlan& plan,
                      std::uint64_t seed) {
  WordImpairer impairer(seed);
  Impaired all;
  all.bytes.reserve(frames.size() + frames.size() / 8);
  const std::size_t size = format.frame_bytes();
  for (std::size_t at = 0; at < frames.size(); at += size)
    collect_output(impairer, impairer.impair(plan, format, frames.subspan(at, size)),
                   at + size == frames.size(), all);
  return all;
}

Impaired impair_wire(ConstBytes wire, const ImpairmentPlan& plan, std::size_t chunk_size,
                     std::uint64_t seed) {
  WireImpairer impairer(seed);
  Impaired all;
  for (std::size_t at = 0; at < wire.size(); at += chunk_size) {
    const ConstBytes chunk = wire.subspan(at, std::min(chunk_size, wire.size() - at));
    collect_output(impairer, impairer.impair(plan, chunk), at + chunk_size >= wire.size(), all);
  }
  return all;
}

StreamReport report_of(ConstBytes input, const ReceiverOptions& options) {
  Analyzer analyzer(options);
  analyzer.push(input);
  analyzer.finish();
  return analyzer.report();
}

bool has_stretch_of_runs(ConstBytes wire, int ones, int zeros) {
  // Half a line of SD. Both patterns repeat after 40 bits.
  constexpr std::size_t kStretch = 800;
  const std::string wanted =
      "1" + std::string(zeros, '0') + std::string(ones, '1') + std::string(zeros, '0') + "1";
  for (std::size_t at = 0; at + kStretch + 5 <= wire.size(); at += kStretch) {
    if (!std::ranges::equal(wire.subspan(at, kStretch), wire.subspan(at + 5, kStretch))) continue;
    std::string bits;
    for (std::size_t i = 0; i < 120; ++i) bits += (wire[at + i / 8] >> i % 8 & 1) != 0 ? '1' : '0';
    if (bits.find(wanted) != std::string::npos) return true;
  }
  return false;
}

}  // namespace sdi::test
