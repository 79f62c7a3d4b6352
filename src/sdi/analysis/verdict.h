#pragma once

#include "sdi/analysis/stream_report.h"

namespace sdi {

/// How far a report can be trusted.
struct Verdict {
  /// "faulty"; "clean", which a known signal earns by passing its checks; or else "unproven".
  std::string_view name;
  std::string sentence;  ///< What to say in place of a list of faults.
  std::vector<std::string> assumptions;
  std::vector<std::string> unchecked;
};

Verdict verdict_on(const StreamReport& report);

}  // namespace sdi
