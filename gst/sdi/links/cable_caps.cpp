#include "gst/sdi/links/cable_caps.h"

#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"
#include "sdi/links/whole_signal.h"

namespace sdi::gst {
namespace {

std::vector<Format> whole_signal_formats() {
  const auto is_dual_stream = [](const Format& format) {
    return multiplex_of(format).sharing == Sharing::signals;
  };
  return all_of({on_both_interfaces(dual_link_formats()), formats_where(is_dual_stream), uhd_formats()});
}

}  // namespace

Caps whole_signal_caps() { return with_slices(template_caps_of(whole_signal_formats())); }

Caps cable_caps(int cable) {
  std::vector<Format> formats;
  for (const Format& whole : whole_signal_formats()) {
    for (const int cables : {kPairLinks, kMaxCables}) {
      if (cable < cables && travels_on(whole, cables))
        formats.push_back(format_of_cable(whole, cable, cables));
    }
  }
  return with_slices(template_caps_of(formats));
}

std::string cable_pad_name(GstPadDirection direction, int cable) {
  return std::string(direction == GST_PAD_SRC ? "src_" : "sink_") + static_cast<char>('a' + cable);
}

}  // namespace sdi::gst
