#include "gst/sdi/links/cable_caps.h"

#include <atomic>

#include "gst/sdi/common/word_caps.h"
#include "sdi/links/whole_signal.h"

namespace sdi::gst {
namespace {

GQuark origin_quark() { return g_quark_from_static_string("sdi-split-origin"); }

std::vector<Format> whole_signal_formats() {
  const auto is_dual_stream = [](const Format& format) {
    return multiplex_of(format).sharing == Sharing::signals;
  };
  return all_of({on_both_interfaces(dual_link_formats()), formats_where(is_dual_stream), uhd_formats()});
}

}  // namespace

Caps whole_signal_caps() { return template_caps_of(whole_signal_formats()); }

Caps cable_caps(int cable) {
  std::vector<Format> formats;
  for (const Format& whole : whole_signal_formats()) {
    for (const int cables : {kPairLinks, kMaxCables}) {
      if (cable < cables && travels_on(whole, cables))
        formats.push_back(format_of_cable(whole, cable, cables));
    }
  }
  return template_caps_of(formats);
}

std::string cable_pad_name(GstPadDirection direction, int cable) {
  return std::string(direction == GST_PAD_SRC ? "src_" : "sink_") + static_cast<char>('a' + cable);
}

void mark_common_origin(const PerCable<Buffer>& buffers) {
  static std::atomic<std::uintptr_t> last_origin = 0;
  const std::uintptr_t origin = ++last_origin;
  for (const Buffer& buffer : buffers) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GLib's way to keep a number.
    if (buffer)
      gst_mini_object_set_qdata(GST_MINI_OBJECT(buffer.get()), origin_quark(), GSIZE_TO_POINTER(origin),
                                nullptr);
  }
}

std::uintptr_t origin_of(GstBuffer* buffer) {
  return GPOINTER_TO_SIZE(gst_mini_object_get_qdata(GST_MINI_OBJECT(buffer), origin_quark()));
}

}  // namespace sdi::gst
