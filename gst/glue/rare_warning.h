#pragma once

#include <glib.h>

#include <optional>

namespace sdi::gst {

/// Limits a warning to one when a trouble begins, and one in ten seconds while it lasts.
class RareWarning {
 public:
  /// True if the warning is to be posted now.
  bool is_due() {
    const gint64 now = g_get_monotonic_time();
    if (last_ && now - *last_ < 10 * G_TIME_SPAN_SECOND) return false;
    last_ = now;
    return true;
  }

 private:
  std::optional<gint64> last_;
};

}  // namespace sdi::gst
