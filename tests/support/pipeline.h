#pragma once

#include <gst/gst.h>

#include <string>
#include <vector>

#include "gst/glue/handles.h"
#include "tests/support/signals.h"

namespace sdi::test {

void init_gstreamer();
gst::Buffer buffer_of(ConstBytes bytes);
ByteVector bytes_in(GstBuffer* buffer);

/// A pipeline in the syntax of gst-launch-1.0. It may have an `appsrc name=in`, and a `fakesink name=out`
/// whose buffers and events are kept.
class Pipeline {
 public:
  explicit Pipeline(const std::string& description);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  GstElement* get() const { return pipeline_.get(); }
  GstElement* element(const char* name) const;

  Pipeline& push(gst::Buffer buffer);
  Pipeline& push(ConstBytes bytes) { return push(buffer_of(bytes)); }

  /// Ends the appsrc's stream, and goes to `state` without waiting.
  void start(GstState state);
  /// Waits for the first buffer. False if that fails.
  bool preroll();
  /// Ends the appsrc's stream, and plays to the end or the first error. True if there was no error.
  bool run(GstClockTime patience = 120 * GST_SECOND);

  ByteVector bytes(std::size_t buffer) const { return bytes_in(buffers.at(buffer).get()); }
  ByteVector all_bytes() const;
  /// A field of the last caps at the sink, as text.
  std::string caps_field(const char* name) const;
  /// A counter in an element's `stats`.
  std::uint64_t stat(const char* element_name, const char* counter) const;

  std::vector<gst::Buffer> buffers;
  std::vector<gst::Event> events;
  std::string error;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  /// The structures of element messages, and the details of warnings.
  std::vector<gst::Structure> messages;

 private:
  /// False at the end of the stream or an error.
  bool take_message(GstMessage* message);

  gst::Object<GstElement> pipeline_;
  std::vector<gst::Buffer> input_;
};

}  // namespace sdi::test
