#pragma once

#include "tests/support/pipeline.h"

namespace sdi::test {

/// A pipeline whose `udpsrc` or `sdiudpsrc name=socket` is listening.
class Listener : public Pipeline {
 public:
  explicit Listener(const std::string& description, GstState state = GST_STATE_PLAYING);

  int port(const char* property = "port") const;
  /// Waits until a counter has reached `count`, or has stood still for some seconds. Then it ends the
  /// stream. True if there was no error.
  bool run_until(const char* element_name, const char* counter, std::uint64_t count);
};

}  // namespace sdi::test
