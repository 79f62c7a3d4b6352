// A capture application: feeds words through appsrc, and takes pictures, sound, captions and the signal's
// status. The words come from a file here. A driver's blocks, of any size, go in the same way.
//
//   c++ capture.cpp $(pkg-config --cflags --libs gstreamer-app-1.0 gstreamer-video-1.0) -o capture &&
//   ./capture show.sdi

#include <gst/app/app.h>
#include <gst/video/video.h>

#include <cstdio>

namespace {

constexpr const char* kPipeline =
    "appsrc name=words ! sdiparse name=receiver ! sdidemux name=demux "
    "demux.video ! sdidec ! appsink name=pictures sync=false "
    // A signal may have no sound, so its sink must not hold the pipeline up.
    "demux.audio ! appsink name=sound sync=false async=false";

struct Totals {
  unsigned pictures = 0;
  unsigned damaged = 0;
  unsigned captions = 0;
  gsize sound_bytes = 0;
};

void feed(GstAppSrc* source, guint /*wanted*/, gpointer file) {
  constexpr gsize kBlockBytes = 1 << 18;
  gpointer block = g_malloc(kBlockBytes);
  if (const gsize size = std::fread(block, 1, kBlockBytes, static_cast<FILE*>(file)); size > 0) {
    gst_app_src_push_buffer(source, gst_buffer_new_wrapped(block, size));
  } else {
    g_free(block);
    gst_app_src_end_of_stream(source);
  }
}

GstFlowReturn take_picture(GstAppSink* sink, gpointer data) {
  auto* const totals = static_cast<Totals*>(data);
  g_autoptr(GstSample) sample = gst_app_sink_pull_sample(sink);
  GstBuffer* const picture = gst_sample_get_buffer(sample);
  ++totals->pictures;
  if (GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_CORRUPTED)) ++totals->damaged;
  if (gst_buffer_get_meta(picture, GST_VIDEO_CAPTION_META_API_TYPE) != nullptr) ++totals->captions;
  return GST_FLOW_OK;
}

GstFlowReturn take_sound(GstAppSink* sink, gpointer data) {
  g_autoptr(GstSample) sample = gst_app_sink_pull_sample(sink);
  static_cast<Totals*>(data)->sound_bytes += gst_buffer_get_size(gst_sample_get_buffer(sample));
  return GST_FLOW_OK;
}

void set_sample_callback(GstElement* pipeline, const char* name, GstFlowReturn (*take)(GstAppSink*, gpointer),
                         Totals& totals) {
  g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), name);
  GstAppSinkCallbacks callbacks{};
  callbacks.new_sample = take;
  gst_app_sink_set_callbacks(GST_APP_SINK(sink), &callbacks, &totals, nullptr);
}

void print_signal(const GstStructure* fields) {
  gboolean is_locked = FALSE;
  gst_structure_get_boolean(fields, "locked", &is_locked);
  std::printf("signal: %s\n", is_locked != FALSE ? gst_structure_get_string(fields, "mode") : "none");
}

/// Faults come as warnings. Returns at the last picture, with false for an error.
bool watch_bus(GstElement* pipeline) {
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  const auto kinds = static_cast<GstMessageType>(GST_MESSAGE_ELEMENT | GST_MESSAGE_WARNING |
                                                 GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
  while (true) {
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, kinds);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) return true;
    if (gst_message_has_name(message, "sdi-signal")) print_signal(gst_message_get_structure(message));
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ELEMENT) continue;
    const bool is_error = GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR;
    g_autoptr(GError) error = nullptr;
    (is_error ? gst_message_parse_error : gst_message_parse_warning)(message, &error, nullptr);
    std::printf("status: %s\n", error->message);
    if (is_error) return false;
  }
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  FILE* const file = argc == 2 ? std::fopen(argv[1], "rb") : nullptr;
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launch(kPipeline, &error);
  if (file == nullptr || error != nullptr) {
    std::fprintf(stderr, "%s\n",
                 error != nullptr ? error->message : "Give the name of a file that can be read.");
    return 2;
  }

  g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "words");
  GstAppSrcCallbacks callbacks{};
  callbacks.need_data = feed;
  gst_app_src_set_callbacks(GST_APP_SRC(source), &callbacks, file, nullptr);
  Totals totals;
  set_sample_callback(pipeline, "pictures", take_picture, totals);
  set_sample_callback(pipeline, "sound", take_sound, totals);

  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  const bool is_whole = watch_bus(pipeline);

  g_autoptr(GstElement) receiver = gst_bin_get_by_name(GST_BIN(pipeline), "receiver");
  g_autoptr(GstStructure) stats = nullptr;
  g_object_get(receiver, "stats", &stats, nullptr);
  guint64 crc_errors = 0;
  gst_structure_get_uint64(stats, "crc-errors", &crc_errors);
  gst_element_set_state(pipeline, GST_STATE_NULL);
  std::fclose(file);

  std::printf("%u pictures, %u damaged, %u with captions; %zu bytes of sound; %u CRC errors\n",
              totals.pictures, totals.damaged, totals.captions, totals.sound_bytes,
              static_cast<unsigned>(crc_errors));
  return is_whole ? 0 : 1;
}
