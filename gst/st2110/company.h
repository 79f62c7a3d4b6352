#pragma once

#include <condition_variable>
#include <mutex>
#include <utility>

#include "gst/glue/handles.h"

namespace sdi::gst {

/// Lets the elements of one pipeline share a `Shared`, so that their streams agree on time. They find it
/// through a GstContext. A member that `leads` (one with pictures) should set it up, so the others wait for
/// the leaders before their first use.
template <class Shared>
class Company {
 public:
  Company(GstElement* element, const char* context_type, bool leads)
      : room_(find_room(element, context_type)), leads_(leads) {
    const std::lock_guard lock(room_->mutex);
    if (room_->members++ == 0) room_->shared = std::make_shared<Shared>();
    round_ = room_->round;
    set_awaited(leads_);
  }
  Company(const Company&) = delete;
  Company& operator=(const Company&) = delete;
  ~Company() {
    const std::lock_guard lock(room_->mutex);
    --room_->members;
    set_awaited(false);
  }

  /// Returns `use(std::shared_ptr<Shared>)`, which runs under a lock.
  template <class Use>
  auto meet(bool may_wait, Use use) {
    // The wait is bounded: the pictures may never come, or may need this same thread.
    constexpr std::chrono::seconds kPatience{1};
    std::unique_lock lock(room_->mutex);
    if (may_wait && !leads_) room_->changed.wait_for(lock, kPatience, [&] { return room_->awaited == 0; });
    set_awaited(false);
    return use(room_->shared);
  }

  /// Every member calls this after a flush. The first to do so replaces the shared state.
  void start_again() {
    const std::lock_guard lock(room_->mutex);
    if (++round_ > room_->round) {
      room_->round = round_;
      room_->shared = std::make_shared<Shared>();
    }
    set_awaited(leads_);
  }

 private:
  struct Room {
    std::mutex mutex;
    std::condition_variable changed;
    std::shared_ptr<Shared> shared;
    int members = 0;
    int awaited = 0;
    int round = 0;
  };
  using Handle = std::shared_ptr<Room>;

  static Handle find_room(GstElement* element, const char* type) {
    gst_element_post_message(element, gst_message_new_need_context(GST_OBJECT(element), type));
    std::unique_ptr<GstContext, MiniObjectUnref> context(gst_element_get_context(element, type));
    if (!context) {
      context.reset(gst_context_new(type, FALSE));
      auto* const handle = new Handle(std::make_shared<Room>());
      GBytes* const owner = g_bytes_new_with_free_func(
          handle, sizeof(Handle), [](gpointer held) { delete static_cast<Handle*>(held); }, handle);
      gst_structure_set(gst_context_writable_structure(context.get()), "room", G_TYPE_BYTES, owner, nullptr);
      g_bytes_unref(owner);
      gst_element_post_message(
          element, gst_message_new_have_context(GST_OBJECT(element), gst_context_ref(context.get())));
    }
    const GValue* const value = gst_structure_get_value(gst_context_get_structure(context.get()), "room");
    return *static_cast<const Handle*>(
        g_bytes_get_data(static_cast<GBytes*>(g_value_get_boxed(value)), nullptr));
  }

  void set_awaited(bool is_awaited) {
    room_->awaited += int{is_awaited} - int{std::exchange(is_awaited_, is_awaited)};
    room_->changed.notify_all();
  }

  Handle room_;
  bool leads_;
  bool is_awaited_ = false;
  int round_ = 0;
};

}  // namespace sdi::gst
