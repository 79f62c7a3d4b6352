#pragma once

#include <optional>
#include <string_view>

#include "gst/glue/properties.h"

namespace sdi::gst {

/// An element's `signal` property and `sdi-signal` message. The streaming thread sets it, as often as it
/// likes: only a change is posted.
class SignalStatus {
 public:
  explicit SignalStatus(const Element& element) : element_(&element) {}

  template <class Impl>
  static void add_property(void* klass, SignalStatus Impl::*member) {
    install(klass, [=](GObject* object, GValue* value) {
      g_value_set_boolean(value, (self_of<Impl>(object).*member).is_locked());
    });
  }

  void set_locked(std::string_view mode) { change(true, mode); }
  /// Also for a signal that has never come. The message names the mode that was lost, if any.
  void set_lost() { change(false, status_.get().mode); }
  /// When the element stops. It posts no message.
  void reset();

  bool is_locked() const { return status_.get().is_locked.value_or(false); }

 private:
  struct Status {
    std::optional<bool> is_locked;
    std::string mode;
  };

  static void install(void* klass, detail::Getter get);
  void change(bool is_locked, std::string_view mode);
  void notify() const;

  const Element* element_;
  Guarded<Status> status_;
};

}  // namespace sdi::gst
