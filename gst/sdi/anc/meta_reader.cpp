#include "gst/sdi/anc/meta_reader.h"

namespace sdi::gst {

void MetaReader::attach(const PlacedPackets& /*packets*/, const Format& /*format*/, int /*picture*/,
                        GstBuffer* /*buffer*/) {}

Structure MetaReader::with_counters(Structure stats) const { return stats; }

void MetaReader::reset() {}

}  // namespace sdi::gst
