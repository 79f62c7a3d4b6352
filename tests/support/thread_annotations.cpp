// For ThreadSanitizer builds. GLib's locks and queues and GStreamer's buffer pools are built on futexes and
// atomics in libraries that are not instrumented, so these wrappers tell the sanitizer what they order.

#include <dlfcn.h>
#include <gst/gst.h>

#include <memory>

// The sanitizer's own header comes only with its run-time library.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" void __tsan_acquire(void* address);
extern "C" void __tsan_release(void* address);
// NOLINTEND(readability-identifier-naming)

#define REAL(function)                                                                             \
  [] {                                                                                             \
    static const auto real = reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function)); \
    return real;                                                                                   \
  }()

extern "C" {

void g_mutex_lock(GMutex* mutex) {
  REAL(g_mutex_lock)(mutex);
  __tsan_acquire(mutex);
}

gboolean g_mutex_trylock(GMutex* mutex) {
  const gboolean is_locked = REAL(g_mutex_trylock)(mutex);
  if (is_locked) __tsan_acquire(mutex);
  return is_locked;
}

void g_mutex_unlock(GMutex* mutex) {
  __tsan_release(mutex);
  REAL(g_mutex_unlock)(mutex);
}

void g_cond_wait(GCond* cond, GMutex* mutex) {
  __tsan_release(mutex);
  REAL(g_cond_wait)(cond, mutex);
  __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time) {
  __tsan_release(mutex);
  const gboolean is_signalled = REAL(g_cond_wait_until)(cond, mutex, end_time);
  __tsan_acquire(mutex);
  return is_signalled;
}

void g_async_queue_push(GAsyncQueue* queue, gpointer item) {
  __tsan_release(queue);
  REAL(g_async_queue_push)(queue, item);
}

gpointer g_async_queue_try_pop(GAsyncQueue* queue) {
  void* const item = REAL(g_async_queue_try_pop)(queue);
  __tsan_acquire(queue);
  return item;
}

void gst_element_call_async(GstElement* element, GstElementCallAsyncFunc function, gpointer data,
                            GDestroyNotify destroy) {
  struct Call {
    GstElementCallAsyncFunc function;
    gpointer data;
    GDestroyNotify destroy;
  };
  const GstElementCallAsyncFunc run = [](GstElement* self, gpointer pending) {
    __tsan_acquire(pending);
    const std::unique_ptr<Call> call(static_cast<Call*>(pending));
    call->function(self, call->data);
    if (call->destroy != nullptr) call->destroy(call->data);
  };
  auto* const call = new Call{function, data, destroy};
  __tsan_release(call);
  REAL(gst_element_call_async)(element, run, call, nullptr);
}

gboolean gst_buffer_map(GstBuffer* buffer, GstMapInfo* info, GstMapFlags flags) {
  const gboolean is_mapped = REAL(gst_buffer_map)(buffer, info, flags);
  if (is_mapped && info->data != nullptr) __tsan_acquire(info->data);
  return is_mapped;
}

void gst_buffer_unmap(GstBuffer* buffer, GstMapInfo* info) {
  if (info->data != nullptr) __tsan_release(info->data);
  REAL(gst_buffer_unmap)(buffer, info);
}

/// The allocator's calls come from those libraries too.
const char* __tsan_default_options() {  // NOLINT(readability-identifier-naming): the sanitizer's name
  return "ignore_noninstrumented_modules=1:detect_deadlocks=0:report_thread_leaks=0";
}
}
