#pragma once

#include <utility>

#include "gst/glue/handles.h"
#include "sdi/rtp/reorderer.h"

namespace sdi::gst {

void add_counters(GstStructure* stats, std::initializer_list<std::pair<const char*, std::uint64_t>> counters);

/// What every depayloader counts.
void add_counters(GstStructure* stats, const Reorderer::Counts& counts);

}  // namespace sdi::gst
