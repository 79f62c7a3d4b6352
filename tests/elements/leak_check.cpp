// Shuts GStreamer down after the last test. Its leak tracer then warns of what is left, which is fatal.

#include <gst/gst.h>
#include <gtest/gtest.h>

namespace sdi::test {
namespace {

class GStreamerShutdown : public testing::Environment {
 public:
  void TearDown() override {
    if (gst_is_initialized()) gst_deinit();
  }
};

const testing::Environment* const kShutdown = testing::AddGlobalTestEnvironment(new GStreamerShutdown);

}  // namespace
}  // namespace sdi::test
