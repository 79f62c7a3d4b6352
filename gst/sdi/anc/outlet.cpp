#include "gst/sdi/anc/outlet.h"

#include <fmt/core.h>

namespace sdi::gst {
namespace {

Object<GstPad> sunk(GstPad* pad) { return Object<GstPad>(GST_PAD(gst_object_ref_sink(pad))); }

}  // namespace

Outlet::Outlet(GstElement* bin, GstElement* multiqueue, const char* name, Upstream upstream)
    : bin_(bin), upstream_(upstream) {
  GstPadTemplate* const pad_template = gst_element_get_pad_template(bin, name);
  feed_ = sunk(gst_pad_new_from_template(pad_template, name));
  gst_pad_set_element_private(feed(), this);
  gst_pad_set_event_function(feed(), [](GstPad* pad, GstObject* /*parent*/, GstEvent* event) noexcept {
    const auto* const self = static_cast<const Outlet*>(gst_pad_get_element_private(pad));
    return self->upstream_.on_event(pad, GST_OBJECT(self->bin_), event);
  });
  gst_pad_set_query_function(feed(), [](GstPad* pad, GstObject* /*parent*/, GstQuery* query) noexcept {
    const auto* const self = static_cast<const Outlet*>(gst_pad_get_element_private(pad));
    return self->upstream_.on_query(pad, GST_OBJECT(self->bin_), query);
  });

  const Object<GstPad> queue_input(gst_element_request_pad_simple(multiqueue, "sink_%u"));
  const std::string number = take_string(gst_pad_get_name(queue_input.get())).substr(std::size("sink"));
  const Object<GstPad> queue_output(gst_element_get_static_pad(multiqueue, ("src_" + number).c_str()));
  gst_pad_link_full(feed(), queue_input.get(), GST_PAD_LINK_CHECK_NOTHING);
  ghost_ = sunk(gst_ghost_pad_new_from_template(name, queue_output.get(), pad_template));
  show();
}

void Outlet::show() {
  if (is_shown_.exchange(true)) return;
  gst_element_add_pad(bin_, pad());
}

void Outlet::hide() {
  if (!is_shown_.exchange(false)) return;
  gst_element_remove_pad(bin_, pad());
  // Without this a pad that has once had a parent cannot be activated before it is shown again.
  GST_OBJECT_FLAG_UNSET(pad(), GST_PAD_FLAG_NEED_PARENT);
}

void Outlet::bypass_queue() const {
  const Object<GstPad> queue_input(gst_pad_get_peer(feed()));
  if (queue_input) gst_pad_unlink(feed(), queue_input.get());
  gst_ghost_pad_set_target(GST_GHOST_PAD(pad()), feed());
}

void Outlet::announce(GstEvent* event) const {
  gst_pad_set_active(pad(), TRUE);
  gst_pad_store_sticky_event(pad(), event);
}

void Outlet::set_active(bool is_active) const {
  gst_pad_set_active(feed(), is_active);
  if (!is_shown_ && !is_active) gst_pad_set_active(pad(), FALSE);
}

Event Outlet::stream_start(GstEvent* upstream, GstStreamFlags flags) const {
  const gchar* upstream_id = nullptr;
  gst_event_parse_stream_start(upstream, &upstream_id);
  const std::string id = fmt::format("{}/{}", upstream_id, GST_OBJECT_NAME(feed()));
  GstEvent* const event = gst_event_new_stream_start(id.c_str());
  if (guint group = 0; gst_event_parse_group_id(upstream, &group)) gst_event_set_group_id(event, group);
  gst_event_set_stream_flags(event, flags);
  return Event(event);
}

}  // namespace sdi::gst
