#include "tests/elements/common.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace sdi::test {

std::string frame_source(const char* mode) {
  return fmt::format("appsrc name=in format=time caps=\"video/x-sdi,parsed=true,mode=(string){}\"", mode);
}

gst::Buffer timed(ConstBytes bytes, GstClockTime time) {
  gst::Buffer buffer = buffer_of(bytes);
  GST_BUFFER_PTS(buffer.get()) = time;
  return buffer;
}

bool is_corrupted(const gst::Buffer& buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_CORRUPTED);
}

bool is_corrupted(const Pipeline& pipeline, std::size_t buffer) {
  return is_corrupted(pipeline.buffers.at(buffer));
}

ByteVector output_of(const std::string& elements) {
  Pipeline pipeline(elements + " ! fakesink name=out");
  EXPECT_TRUE(pipeline.run()) << elements << ": " << pipeline.error;
  ByteVector bytes = pipeline.all_bytes();
  EXPECT_FALSE(bytes.empty()) << elements;
  return bytes;
}

std::string error_of(const std::string& description, ConstBytes input) {
  Pipeline pipeline(description);
  if (!input.empty()) pipeline.push(input);
  EXPECT_FALSE(pipeline.run()) << description;
  return pipeline.error;
}

bool seek(const Pipeline& pipeline, int flags, GstClockTime start, GstClockTime stop) {
  return gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags),
                          GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop);
}

void reset_to_ready(Pipeline& pipeline) {
  gst_element_set_state(pipeline.get(), GST_STATE_READY);
  pipeline.buffers.clear();
}

OwnedMessage wait_for(const Pipeline& pipeline, int types) {
  const gst::Object<GstBus> bus(gst_element_get_bus(pipeline.get()));
  return OwnedMessage(
      gst_bus_timed_pop_filtered(bus.get(), 60 * GST_SECOND, static_cast<GstMessageType>(types)));
}

gst::Object<GstPad> pad_of(const Pipeline& pipeline, const char* element, const char* pad) {
  return gst::Object<GstPad>(gst_element_get_static_pad(pipeline.element(element), pad));
}

OwnedSample last_sample(const Pipeline& pipeline, const char* sink) {
  GstSample* sample = nullptr;
  g_object_get(pipeline.element(sink), "last-sample", &sample, nullptr);
  return OwnedSample(sample);
}

std::vector<std::string> messages_named(const Pipeline& pipeline, const char* name) {
  std::vector<std::string> texts;
  for (const gst::Structure& message : pipeline.messages) {
    if (gst_structure_has_name(message.get(), name))
      texts.push_back(gst::take_string(gst_structure_to_string(message.get())));
  }
  return texts;
}

OwnedHarness harness_of(const char* description) {
  init_gstreamer();
  return OwnedHarness(gst_harness_new_parse(description));
}

void flush(GstHarness* harness) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  for (GstEvent* const event :
       {gst_event_new_flush_start(), gst_event_new_flush_stop(TRUE), gst_event_new_segment(&segment)}) {
    EXPECT_TRUE(gst_harness_push_event(harness, event));
  }
}

}  // namespace sdi::test
