#pragma once

#include "gst/glue/properties.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

/// Turns the packets that a decoder found into metas.
class MetaReader {
 public:
  /// `buffer` is picture 0 or 1 of the frame of `format` that held `packets`.
  void attach(const PlacedPackets& packets, const Format& format, int picture, GstBuffer* buffer);

  /// Adds counters to a decoder's `stats`. Any thread may call this.
  Structure with_counters(Structure stats) const;
  /// When the element starts.
  void reset();
};

}  // namespace sdi::gst
