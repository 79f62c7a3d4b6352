#pragma once

#include "gst/glue/handles.h"
#include "sdi/links/link_frame.h"

// What sdilinksplit and sdilinkjoin agree on.

namespace sdi::gst {

/// Every signal that has several links on one pad.
Caps whole_signal_caps();
/// Cable `cable` of each of those that has it.
Caps cable_caps(int cable);

/// Such as "src_a". Cables C and D have request pads.
std::string cable_pad_name(GstPadDirection direction, int cable);
constexpr int cable_of_pad(std::string_view name) { return name.back() - 'a'; }
constexpr GstPadPresence cable_pad_presence(int cable) {
  return cable < kPairLinks ? GST_PAD_ALWAYS : GST_PAD_REQUEST;
}

}  // namespace sdi::gst
