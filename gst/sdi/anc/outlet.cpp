#include "gst/sdi/anc/outlet.h"

namespace sdi::gst {

Outlet::Outlet(GstElement* bin, GstElement* multiqueue, const char* template_name, Upstream upstream,
               GstStreamFlags flags, const char* name)
    : bin_(bin), upstream_(upstream), flags_(flags) {
  GstPadTemplate* const pad_template = gst_element_get_pad_template(bin, template_name);
  if (name == nullptr) name = template_name;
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

  ghost_ = sunk(gst_ghost_pad_new_from_template(name, feed(), pad_template));
  if (multiqueue == nullptr) return;
  const Object<GstPad> queue_input(gst_element_request_pad_simple(multiqueue, "sink_%u"));
  const std::string number = take_string(gst_pad_get_name(queue_input.get())).substr(std::size("sink"));
  const Object<GstPad> queue_output(gst_element_get_static_pad(multiqueue, ("src_" + number).c_str()));
  gst_ghost_pad_set_target(GST_GHOST_PAD(pad()), queue_output.get());
  gst_pad_link_full(feed(), queue_input.get(), GST_PAD_LINK_CHECK_NOTHING);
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

Event Outlet::stream_start(GstEvent* upstream) const {
  Event start = branch_stream_start(upstream, GST_OBJECT_NAME(feed()));
  gst_event_set_stream_flags(start.get(), flags_);
  return start;
}

bool Outlet::has_begun() const {
  return Event(gst_pad_get_sticky_event(feed(), GST_EVENT_STREAM_START, 0)) != nullptr;
}

void Outlet::begin(GstPad* input, const std::function<Caps()>& choose_caps) {
  if (has_begun()) return;
  Event start(gst_pad_get_sticky_event(input, GST_EVENT_STREAM_START, 0));
  if (!start) start.reset(gst_event_new_stream_start("sdi"));
  start = stream_start(start.get());
  const auto caps = [&] { return Event(gst_event_new_caps(choose_caps().get())); };
  if (!is_shown()) {
    announce(start.get());
    announce(caps().get());
    show();
    // Whatever has just been linked may want other caps.
    announce(caps().get());
  }
  push(start.release());
  push(caps().release());
  if (GstEvent* const segment = gst_pad_get_sticky_event(input, GST_EVENT_SEGMENT, 0)) push(segment);
}

void Outlet::follow(GstEvent* event) const {
  if (!has_begun()) return;
  push(GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START ? stream_start(event).release()
                                                       : gst_event_ref(event));
}

GstFlowReturn Outlet::push_or_gap(Buffer buffer, GstClockTime time, GstClockTime duration) const {
  if (buffer) return gst_pad_push(feed(), buffer.release());
  push(gst_event_new_gap(time, duration));
  return is_linked() ? GST_FLOW_CUSTOM_SUCCESS : GST_FLOW_NOT_LINKED;
}

}  // namespace sdi::gst
