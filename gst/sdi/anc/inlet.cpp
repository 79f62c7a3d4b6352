#include "gst/sdi/anc/inlet.h"

#include "gst/sdi/common/slices.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {
namespace {

const Inlet& inlet_of(GstPad* pad) { return *static_cast<const Inlet*>(gst_pad_get_element_private(pad)); }

/// Null if `caps` may be frames, or are slices.
const char* receiver_for(const GstCaps* caps) {
  if (gst_caps_is_empty(caps) || is_sliced(caps) || gst_caps_can_intersect(caps, any_frame_caps().get()))
    return nullptr;
  return gst_caps_can_intersect(caps, parse_caps("video/x-sdi-serial").get()) ? "sdidescramble" : "sdiparse";
}

}  // namespace

Caps Inlet::template_caps() {
  Caps caps = any_frame_caps();
  gst_caps_append(caps.get(), parse_caps("video/x-sdi, parsed=false").release());
  mark_undemuxed(caps.get());
  gst_caps_append(caps.get(), parse_caps("video/x-sdi-serial").release());
  return caps;
}

Inlet::Inlet(GstElement* bin, Handlers handlers)
    : bin_(bin),
      handlers_(handlers),
      frames_(sunk(gst_pad_new("frames", GST_PAD_SINK))),
      ghost_(gst_ghost_pad_new_from_template("sink", pad(), gst_element_get_pad_template(bin, "sink"))) {
  gst_pad_set_element_private(pad(), this);
  gst_pad_set_chain_function(pad(), [](GstPad* frames, GstObject* /*parent*/, GstBuffer* buffer) noexcept {
    return inlet_of(frames).handlers_.on_frame(frames, GST_OBJECT(inlet_of(frames).bin_), buffer);
  });
  gst_pad_set_event_function(pad(), [](GstPad* frames, GstObject* /*parent*/, GstEvent* event) noexcept {
    return inlet_of(frames).handlers_.on_event(frames, GST_OBJECT(inlet_of(frames).bin_), event);
  });
  gst_pad_set_query_function(pad(), [](GstPad* frames, GstObject* /*parent*/, GstQuery* query) noexcept {
    return inlet_of(frames).handlers_.on_query(frames, GST_OBJECT(inlet_of(frames).bin_), query);
  });
  gst_pad_set_query_function(
      ghost_, [](GstPad* ghost, GstObject* parent, GstQuery* query) noexcept -> gboolean {
        if (!gst_pad_query_default(ghost, parent, query)) return FALSE;
        if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS || gst_pad_is_active(ghost)) return TRUE;
        // Until the bin starts, it can still add a receiver.
        GstCaps* frames = nullptr;
        gst_query_parse_caps_result(query, &frames);
        Caps unframed =
            filtered(parse_caps("video/x-sdi, parsed=false; video/x-sdi-serial"), filter_in(query));
        gst_query_set_caps_result(query,
                                  Caps(gst_caps_merge(gst_caps_ref(frames), unframed.release())).get());
        return TRUE;
      });
  GST_PAD_SET_ACCEPT_INTERSECT(ghost_);
  gst_element_add_pad(bin, ghost_);
}

bool Inlet::has_waiting_stream() const {
  const Object<GstPad> peer(gst_pad_get_peer(ghost_));
  return peer && gst_pad_has_current_caps(peer.get());
}

void Inlet::fit_upstream() {
  const char* const name = receiver_for(Caps(gst_pad_peer_query_caps(ghost_, nullptr)).get());
  if (g_strcmp0(name, receiver_ != nullptr ? GST_OBJECT_NAME(receiver_) : nullptr) == 0) return;
  if (receiver_ != nullptr) {
    gst_element_set_state(receiver_, GST_STATE_NULL);
    gst_bin_remove(GST_BIN(bin_), receiver_);
  }
  receiver_ = name != nullptr ? gst_element_factory_make(name, name) : nullptr;
  if (receiver_ == nullptr) {
    gst_ghost_pad_set_target(GST_GHOST_PAD(ghost_), pad());
    return;
  }
  gst_bin_add(GST_BIN(bin_), receiver_);
  gst_ghost_pad_set_target(GST_GHOST_PAD(ghost_),
                           Object<GstPad>(gst_element_get_static_pad(receiver_, "sink")).get());
  gst_pad_link_full(Object<GstPad>(gst_element_get_static_pad(receiver_, "src")).get(), pad(),
                    GST_PAD_LINK_CHECK_NOTHING);
}

}  // namespace sdi::gst
