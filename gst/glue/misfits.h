#pragma once

#include <initializer_list>

#include "gst/glue/handles.h"

namespace sdi::gst {

/// The answer to a caps query on a pad that takes pictures: the first of `choices` that `filter` allows.
///
/// Pictures that cannot be made to fit are let in as the last choice, so that the element can refuse them
/// with a reason. Otherwise all that a user would see is "could not link" or "not negotiated".
Caps admit_misfits(std::initializer_list<const GstCaps*> choices, const GstCaps* filter);

}  // namespace sdi::gst
