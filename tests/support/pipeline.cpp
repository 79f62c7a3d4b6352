#include "tests/support/pipeline.h"

#include <gst/app/gstappsrc.h>

#include <mutex>
#include <sstream>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace sdi::test {
namespace {

GstPadProbeReturn keep_data(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer user_data) {
  auto* const pipeline = static_cast<Pipeline*>(user_data);
  if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0) {
    pipeline->buffers.emplace_back(gst_buffer_copy_deep(GST_PAD_PROBE_INFO_BUFFER(info)));
  } else if ((info->type & GST_PAD_PROBE_TYPE_BUFFER_LIST) != 0) {
    GstBufferList* const list = GST_PAD_PROBE_INFO_BUFFER_LIST(info);
    for (guint i = 0; i < gst_buffer_list_length(list); ++i)
      pipeline->buffers.emplace_back(gst_buffer_copy_deep(gst_buffer_list_get(list, i)));
  } else if (GST_EVENT_IS_SERIALIZED(GST_PAD_PROBE_INFO_EVENT(info))) {
    if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_FLUSH_STOP) pipeline->buffers.clear();
    pipeline->events.emplace_back(gst_event_ref(GST_PAD_PROBE_INFO_EVENT(info)));
  }
  return GST_PAD_PROBE_OK;
}

std::string text_in(GstMessage* message, void (*parse)(GstMessage*, GError**, gchar**)) {
  GError* error = nullptr;
  parse(message, &error, nullptr);
  std::string text = error->message;
  g_error_free(error);
  return text;
}

/// A first scan of the system's plugins leaks, too deep in the stack for a suppression to see gst_init().
void init_without_leak_checks() {
#ifdef __SANITIZE_ADDRESS__
  const __lsan::ScopedDisabler unchecked;
#endif
  gst_init(nullptr, nullptr);
}

}  // namespace

void init_gstreamer() {
  static std::once_flag once;
  std::call_once(once, [] {
    init_without_leak_checks();
    const char* const paths = g_getenv("SDI_PLUGINS_TO_LOAD");
    std::istringstream list(paths != nullptr ? paths : "");
    for (std::string path; std::getline(list, path, ':');) {
      GstPlugin* const plugin = gst_plugin_load_file(path.c_str(), nullptr);
      if (plugin == nullptr) throw std::runtime_error("Cannot load " + path);
      gst_object_unref(plugin);
    }
  });
}

gst::Buffer buffer_of(ConstBytes bytes) {
  init_gstreamer();
  return gst::Buffer(bytes.empty() ? gst_buffer_new() : gst_buffer_new_memdup(bytes.data(), bytes.size()));
}

ByteVector bytes_in(GstBuffer* buffer) {
  const gst::MappedBuffer mapped(buffer, GST_MAP_READ);
  return {mapped.bytes().begin(), mapped.bytes().end()};
}

Pipeline::Pipeline(const std::string& description) {
  init_gstreamer();
  GError* failure = nullptr;
  GstElement* const parsed =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &failure);
  if (parsed == nullptr) {
    const std::string text = failure->message;
    g_error_free(failure);
    throw Error(text);
  }
  pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
  if (GstElement* const sink = element("out")) {
    const gst::Object<GstPad> pad(gst_element_get_static_pad(sink, "sink"));
    const int kinds = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST |
                      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
    gst_pad_add_probe(pad.get(), static_cast<GstPadProbeType>(kinds), keep_data, this, nullptr);
  }
}

Pipeline::~Pipeline() { gst_element_set_state(get(), GST_STATE_NULL); }

GstElement* Pipeline::element(const char* name) const {
  GstElement* const found = gst_bin_get_by_name(GST_BIN(get()), name);
  if (found != nullptr) gst_object_unref(found);  // The bin keeps it alive.
  return found;
}

Pipeline& Pipeline::push(gst::Buffer buffer) {
  input_.push_back(std::move(buffer));
  return *this;
}

void Pipeline::start(GstState state) {
  gst_element_set_state(get(), state);
  if (GstElement* const source = element("in")) {
    for (gst::Buffer& buffer : input_) gst_app_src_push_buffer(GST_APP_SRC(source), buffer.release());
    input_.clear();
    gst_app_src_end_of_stream(GST_APP_SRC(source));
  }
}

bool Pipeline::preroll() {
  start(GST_STATE_PAUSED);
  return gst_element_get_state(get(), nullptr, nullptr, 60 * GST_SECOND) == GST_STATE_CHANGE_SUCCESS;
}

bool Pipeline::run(GstClockTime patience) {
  start(GST_STATE_PLAYING);
  const gst::Object<GstBus> bus(gst_element_get_bus(get()));
  while (true) {
    const std::unique_ptr<GstMessage, gst::MiniObjectUnref> message(gst_bus_timed_pop(bus.get(), patience));
    if (!message) error = "The pipeline hangs.";
    if (!message || !take_message(message.get())) return error.empty();
  }
}

bool Pipeline::take_message(GstMessage* message) {
  const GstStructure* fields = nullptr;
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_ERROR:
      error = text_in(message, gst_message_parse_error);
      return false;
    case GST_MESSAGE_EOS:
      return false;
    case GST_MESSAGE_WARNING:
      warnings.push_back(text_in(message, gst_message_parse_warning));
      gst_message_parse_warning_details(message, &fields);
      break;
    case GST_MESSAGE_INFO:
      notes.push_back(text_in(message, gst_message_parse_info));
      break;
    case GST_MESSAGE_ELEMENT:
      fields = gst_message_get_structure(message);
      break;
    default:
      break;
  }
  if (fields != nullptr) messages.emplace_back(gst_structure_copy(fields));
  return true;
}

ByteVector Pipeline::all_bytes() const {
  ByteVector all;
  for (const gst::Buffer& buffer : buffers) {
    const ByteVector more = bytes_in(buffer.get());
    all.insert(all.end(), more.begin(), more.end());
  }
  return all;
}

std::string Pipeline::caps_field(const char* name) const {
  std::string text;
  for (const gst::Event& event : events) {
    if (GST_EVENT_TYPE(event.get()) != GST_EVENT_CAPS) continue;
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event.get(), &caps);
    const GValue* const value = gst_structure_get_value(gst_caps_get_structure(caps, 0), name);
    text = value != nullptr ? gst::take_string(gst_value_serialize(value)) : "";
  }
  return text;
}

std::uint64_t Pipeline::stat(const char* element_name, const char* counter) const {
  GstStructure* stats = nullptr;
  g_object_get(element(element_name), "stats", &stats, nullptr);
  const gst::Structure owner(stats);
  guint64 count = 0;
  if (!gst_structure_get_uint64(stats, counter, &count))
    throw Error(std::string("There is no counter ") + counter);
  return count;
}

}  // namespace sdi::test
