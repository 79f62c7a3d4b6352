#pragma once

#include <optional>

#include "gst/glue/handles.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

/// Lists on a frame of words the faults that a receiver found, since repair hides them from elements further
/// down. It is a GstCustomMeta named "GstSdiRepairsMeta", so applications need no header to read it.
void attach_repairs(GstBuffer* frame, const Faults& faults);
Faults repairs_of(GstBuffer* frame);

/// Whether `meta` is that list, which means nothing on a picture.
bool is_repairs_meta(const GstMeta* meta);

/// A fault that no frame lists, such as a lost signal. It goes down between the frames as an event.
struct LoneFault {
  Fault fault;
  bool has_open_frame = false;  ///< The next frame had begun.
};
Event lone_fault_event(const LoneFault& lone);
std::optional<LoneFault> lone_fault_in(GstEvent* event);

/// The fields kind, line, word, link, amount and lane.
Structure fault_structure(const Fault& fault);

}  // namespace sdi::gst
