#include "gst/glue/handles.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "sdi/api.h"

namespace sdi::gst {

MappedBuffer::MappedBuffer(GstBuffer* buffer, GstMapFlags flags) : buffer_(buffer) {
  if (!gst_buffer_map(buffer, &info_, flags)) throw Error("A buffer's memory cannot be mapped.");
}

GstCaps* caps_in(GstEvent* event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  return caps;
}

const GstSegment& segment_in(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  return *segment;
}

Event with_seqnum(GstEvent* event, guint32 seqnum) {
  if (seqnum != GST_SEQNUM_INVALID) gst_event_set_seqnum(event, seqnum);
  return Event(event);
}

Event new_stream_start(GstPad* source) {
  const std::string id = take_string(gst_pad_create_stream_id(source, GST_PAD_PARENT(source), nullptr));
  Event start(gst_event_new_stream_start(id.c_str()));
  gst_event_set_group_id(start.get(), gst_util_group_id_next());
  return start;
}

Event branch_stream_start(GstEvent* upstream, const char* branch) {
  const gchar* id = nullptr;
  gst_event_parse_stream_start(upstream, &id);
  Event start(gst_event_new_stream_start((std::string(id) + "/" + branch).c_str()));
  if (guint group = 0; gst_event_parse_group_id(upstream, &group)) gst_event_set_group_id(start.get(), group);
  return start;
}

bool is_upstream_live(GstPad* sink) {
  const Query query(gst_query_new_latency());
  gboolean is_live = FALSE;
  if (gst_pad_peer_query(sink, query.get())) gst_query_parse_latency(query.get(), &is_live, nullptr, nullptr);
  return is_live != FALSE;
}

std::string take_string(gchar* text) {
  const std::unique_ptr<gchar, decltype(&g_free)> owner(text, g_free);
  return text != nullptr ? text : "";
}

std::string text_of(const GstCaps* caps) { return take_string(gst_caps_to_string(caps)); }

Caps parse_caps(const std::string& text) {
  return Caps(text.empty() ? gst_caps_new_empty() : gst_caps_from_string(text.c_str()));
}

Caps intersect(const GstCaps* preferred, const GstCaps* other) {
  return Caps(gst_caps_intersect_full(const_cast<GstCaps*>(preferred), const_cast<GstCaps*>(other),
                                      GST_CAPS_INTERSECT_FIRST));
}

Caps filtered(Caps caps, const GstCaps* filter) {
  return filter != nullptr ? intersect(filter, caps.get()) : std::move(caps);
}

const GstStructure* first_structure(const GstCaps* caps) {
  return gst_caps_get_size(caps) > 0 ? gst_caps_get_structure(caps, 0) : nullptr;
}

GstCaps* filter_in(GstQuery* query) {
  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  return filter;
}

void answer_with_caps(GstQuery* query, Caps caps) {
  gst_query_set_caps_result(query, filtered(std::move(caps), filter_in(query)).get());
}

void set_structure_array(GstStructure* fields, const char* name, std::vector<Structure> items) {
  GValue array = G_VALUE_INIT;
  gst_value_array_init(&array, items.size());
  for (Structure& item : items) {
    GValue value = G_VALUE_INIT;
    g_value_take_boxed(g_value_init(&value, GST_TYPE_STRUCTURE), item.release());
    gst_value_array_append_and_take_value(&array, &value);
  }
  gst_structure_take_value(fields, name, &array);
}

std::string one_of(const std::vector<std::string>& values) {
  std::vector<std::string_view> distinct;
  std::string list;
  for (const std::string& value : values) {
    if (std::find(distinct.begin(), distinct.end(), value) != distinct.end()) continue;
    list += (distinct.empty() ? "" : ", ") + value;
    distinct.push_back(value);
  }
  return distinct.size() == 1 ? list : "{ " + list + " }";
}

}  // namespace sdi::gst
