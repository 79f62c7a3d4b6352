#pragma once

#include "gst/glue/handles.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

/// Lists on a frame of words the faults that a receiver found, since repair hides them from elements further
/// down. It is a GstCustomMeta named "GstSdiRepairsMeta", so applications need no header to read it.
void attach_repairs(GstBuffer* frame, const Faults& faults);
Faults repairs_of(GstBuffer* frame);

/// Whether `meta` is that list, which means nothing on a picture.
bool is_repairs_meta(const GstMeta* meta);

/// The fields kind, line, word, link, amount and lane.
Structure fault_structure(const Fault& fault);

}  // namespace sdi::gst
