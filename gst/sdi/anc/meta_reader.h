#pragma once

#include "gst/sdi/anc/edh_counters.h"
#include "sdi/anc/timecode_runs.h"

namespace sdi::gst {

/// Turns the packets that a decoder found into metas.
class MetaReader {
 public:
  /// `buffer` is picture 0 or 1 of the frame of `format` that held `packets`.
  void attach(const PlacedPackets& packets, const Format& format, int picture, GstBuffer* buffer);

  /// Adds counters to a decoder's `stats`. Any thread may call this.
  Structure with_counters(Structure stats) const { return edh_.added_to(std::move(stats)); }
  /// When the element starts.
  void reset() {
    edh_.reset();
    timecodes_ = {};
  }

 private:
  EdhCounters edh_;
  TimecodeChooser timecodes_;
};

}  // namespace sdi::gst
