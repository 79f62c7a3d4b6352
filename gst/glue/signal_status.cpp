#include "gst/glue/signal_status.h"

#include <utility>

namespace sdi::gst {

void SignalStatus::install(void* klass, detail::Getter get) {
  const auto flags = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  GParamSpec* const spec = g_param_spec_boolean(
      "signal", "Signal",
      "Whether the element is locked to a signal; an sdi-signal message tells of each change", FALSE, flags);
  detail::install_property(klass, spec, std::move(get), nullptr);
}

void SignalStatus::reset() {
  const bool was_locked = is_locked();
  status_.set({});
  if (was_locked) notify();
}

void SignalStatus::change(bool is_locked, std::string_view mode) {
  const Status before = status_.get();
  if (before.is_locked == is_locked && before.mode == mode) return;
  const Status now{is_locked, std::string(mode)};
  status_.set(now);
  if (before.is_locked.value_or(false) != is_locked) notify();
  element_->post_element_message(Structure(gst_structure_new(
      "sdi-signal", "locked", G_TYPE_BOOLEAN, is_locked, "mode", G_TYPE_STRING, now.mode.c_str(), nullptr)));
}

void SignalStatus::notify() const { g_object_notify(G_OBJECT(element_->element()), "signal"); }

}  // namespace sdi::gst
