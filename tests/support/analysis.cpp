#include "tests/support/analysis.h"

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
  for (const ConstBytes frame : chunks_of(frames, format.frame_bytes()))
    collect_output(impairer, impairer.impair(plan, format, frame), frame.end() == frames.end(), all);
  return all;
}

Impaired impair_wire(ConstBytes wire, const ImpairmentPlan& plan, std::size_t chunk_size,
                     std::uint64_t seed) {
  WireImpairer impairer(seed);
  Impaired all;
  for (const ConstBytes chunk : chunks_of(wire, chunk_size))
    collect_output(impairer, impairer.impair(plan, chunk), chunk.end() == wire.end(), all);
  return all;
}

StreamReport report_of(ConstBytes input, const ReceiverOptions& options) {
  Analyzer analyzer(options);
  analyzer.push(input);
  analyzer.finish();
  return analyzer.report();
}

}  // namespace sdi::test
