#include "tests/support/loopback.h"

#include <utility>

namespace sdi::test {

Listener::Listener(const std::string& description, GstState state) : Pipeline(description) { start(state); }

int Listener::port(const char* property) const {
  int number = 0;
  g_object_get(element("socket"), property, &number, nullptr);
  return number;
}

bool Listener::run_until(const char* element_name, const char* counter, std::uint64_t count) {
  start(GST_STATE_PLAYING);
  constexpr int kPatienceMs = 5000;
  std::uint64_t last = 0;
  for (int quiet_ms = 0; last < count && quiet_ms < kPatienceMs; ++quiet_ms) {
    g_usleep(G_TIME_SPAN_MILLISECOND);
    if (const std::uint64_t now = stat(element_name, counter); std::exchange(last, now) != now) quiet_ms = 0;
  }
  // EOS that is sent on the way to PLAYING can deadlock with the sink's preroll.
  gst_element_get_state(get(), nullptr, nullptr, kPatienceMs * GST_MSECOND);
  gst_element_send_event(get(), gst_event_new_eos());
  return run();
}

}  // namespace sdi::test
