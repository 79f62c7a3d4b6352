// The part of EncoderElement that serves its `key` pad.

#include "gst/sdi/codecs/encoder_element.h"

namespace sdi::gst {

void EncoderElement::add_key_pad(Class* klass, Family family) {
  add_pad_template(klass, "key", GST_PAD_SINK, key_caps(GST_PAD_SINK), GST_PAD_REQUEST);
  KeySettings::install(Properties(klass, &EncoderElement::key_settings_), family);
  GST_ELEMENT_CLASS(klass)->request_new_pad = vfunc<&EncoderElement::request_pad>;
  GST_ELEMENT_CLASS(klass)->release_pad = vfunc<&EncoderElement::release_pad>;
  GST_ELEMENT_CLASS(klass)->change_state = vfunc<&EncoderElement::change_state>;
  klass->src_event = vfunc<&EncoderElement::src_event>;
}

GstPad* EncoderElement::request_pad(GstPadTemplate* pad_template, const gchar* /*name*/,
                                    const GstCaps* /*caps*/) {
  GstPad* const pad = gst_pad_new_from_template(pad_template, "key");
  const Object<GstPad> owner = sunk(pad);
  if (!key_.attach(pad)) return nullptr;
  gst_pad_set_chain_function(pad, pad_function<&EncoderElement::key_chain>);
  gst_pad_set_event_function(pad, pad_function<&EncoderElement::key_event>);
  gst_pad_set_query_function(pad, pad_function<&EncoderElement::key_query>);
  GST_PAD_SET_ACCEPT_TEMPLATE(pad);
  gst_element_add_pad(element(), pad);
  has_new_pads_ = true;
  return pad;
}

void EncoderElement::release_pad(GstPad* pad) {
  key_.detach();
  gst_pad_set_active(pad, FALSE);
  gst_element_remove_pad(element(), pad);
  has_new_pads_ = true;
}

GstStateChangeReturn EncoderElement::change_state(GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_READY_TO_PAUSED || transition == GST_STATE_CHANGE_PAUSED_TO_READY)
    key_.set_active(transition == GST_STATE_CHANGE_READY_TO_PAUSED);
  return parent<GstElementClass>().change_state(element(), transition);
}

bool EncoderElement::src_event(GstEvent* event) {
  const bool is_seek = GST_EVENT_TYPE(event) == GST_EVENT_SEEK;
  if (is_seek) key_.set_seeking(true);
  const bool is_handled = parent().src_event(instance(), event);
  if (is_seek) key_.set_seeking(false);
  return is_handled;
}

GstFlowReturn EncoderElement::key_chain(GstPad* /*pad*/, GstBuffer* buffer) {
  return key_.chain(Buffer(buffer));
}

bool EncoderElement::key_event(GstPad* /*pad*/, GstEvent* event) { return key_.handle(Event(event).get()); }

bool EncoderElement::key_query(GstPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) {
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return true;
  }
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
    return !GST_QUERY_IS_SERIALIZED(query) && gst_pad_query_default(pad, GST_OBJECT(element()), query);

  Caps fill(gst_pad_get_current_caps(instance()->sinkpad));
  if (!fill) fill = choices().picture_caps(Caps(gst_pad_peer_query_caps(instance()->sinkpad, nullptr)).get());
  gst_query_set_caps_result(query, key_caps_for(fill.get(), filter_in(query)).get());
  return true;
}

std::shared_ptr<const KeyInput::Key> EncoderElement::wait_for_key(const GstVideoCodecFrame& frame,
                                                                  const Format& format) {
  if (!carries_key(format)) return nullptr;
  const GstSegment& segment = instance()->input_segment;
  const GstClockTime start = segment.format == GST_FORMAT_TIME
                                 ? gst_segment_to_running_time(&segment, GST_FORMAT_TIME, frame.pts)
                                 : GST_CLOCK_TIME_NONE;
  return key_.key_for(
      start, gst_util_uint64_scale_int(GST_SECOND, format.mode.rate.den, format.mode.rate.num), is_live_);
}

}  // namespace sdi::gst
