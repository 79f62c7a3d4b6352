#pragma once

#include <string>

#include "sdi/analysis/stream_analyzer.h"

namespace sdi {

/// The words of line `number` of `frame` in hexadecimal, part by part, with repeats folded.
/// `multiplex` is the line as it came, from its EAV to the next, whatever its length.
std::string dump_line(const AnalysedFrame& frame, int number, ConstWords multiplex);

}  // namespace sdi
