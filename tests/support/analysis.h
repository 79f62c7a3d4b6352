#pragma once

#include "sdi/analysis/stream_report.h"
#include "sdi/generate/impairment.h"
#include "sdi/generate/test_signal.h"
#include "tests/support/signals.h"

namespace sdi::test {

ByteVector test_frames(const Format& format, int count, const TestSignalOptions& options = {});

struct Impaired {
  ByteVector bytes;
  std::vector<Impairment> made;
};

Impaired impair_words(ConstBytes frames, const Format& format, const ImpairmentPlan& plan,
                      std::uint64_t seed = 0);
Impaired impair_wire(ConstBytes wire, const ImpairmentPlan& plan, std::size_t chunk_size,
                     std::uint64_t seed = 0);

StreamReport report_of(ConstBytes input, const ReceiverOptions& options = {});

}  // namespace sdi::test
