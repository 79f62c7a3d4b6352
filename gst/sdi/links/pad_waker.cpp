#include "gst/sdi/links/pad_waker.h"

#include "gst/glue/handles.h"

namespace sdi::gst {
namespace {

constexpr const char* kWakeUpCall = "sdi-wake-up";
constexpr const char* kCallForLines = "sdi-lines";

gboolean tell_if_unplugged(GstElement* /*element*/, GstPad* pad, gpointer flush) noexcept {
  GST_OBJECT_LOCK(pad);
  const bool must_tell = GST_PAD_PEER(pad) == nullptr && (flush != nullptr || !GST_PAD_IS_EOS(pad));
  GST_OBJECT_UNLOCK(pad);
  if (must_tell)
    gst_pad_send_event(pad, flush != nullptr ? gst_event_ref(GST_EVENT(flush)) : gst_event_new_eos());
  return TRUE;
}

GstPadProbeReturn tell_unplugged_pads(GstPad* pad, GstPadProbeInfo* info, gpointer /*data*/) noexcept {
  const bool is_flush = (info->type & GST_PAD_PROBE_TYPE_EVENT_FLUSH) != 0;
  const bool is_data = (info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0;
  const Object<GstElement> element(gst_pad_get_parent_element(pad));
  if (element && gst_pad_is_linked(pad) &&
      (is_flush || is_data || GST_EVENT_TYPE(info->data) == GST_EVENT_EOS))
    gst_element_foreach_sink_pad(element.get(), tell_if_unplugged, is_flush ? info->data : nullptr);
  return GST_PAD_PROBE_OK;
}

/// The base class handles an event at once if no buffer is before it.
bool call_if_empty(GstElement* element, GstPad* pad, const char* name) {
  auto* const own = GST_AGGREGATOR_PAD(pad);
  if (gst_aggregator_pad_has_buffer(own) || gst_aggregator_pad_is_eos(own)) return false;
  GstEvent* const call = gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty(name));
  return GST_AGGREGATOR_GET_CLASS(element)->sink_event_pre_queue(GST_AGGREGATOR(element), own, call) ==
         GST_FLOW_OK;
}

gboolean refuses_wake_up_call(GstElement* element, GstPad* pad, gpointer /*data*/) noexcept {
  return !call_if_empty(element, pad, kWakeUpCall);
}

}  // namespace

void PadWaker::watch(GstPad* pad) {
  const int kinds =
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH;
  gst_pad_add_probe(pad, static_cast<GstPadProbeType>(kinds), tell_unplugged_pads, nullptr, nullptr);
}

void PadWaker::start() {
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(kInterval);
      // If no pad takes the call, as during a flush, it is tried again.
      if (is_asleep_.exchange(false) &&
          gst_element_foreach_sink_pad(GST_ELEMENT(aggregator_), refuses_wake_up_call, nullptr))
        is_asleep_ = true;
    }
  });
}

bool PadWaker::is_wake_up_call(GstEvent* event) { return gst_event_has_name(event, kWakeUpCall); }

void PadWaker::note_lines(GstPad* pad) {
  if (awaits_lines_.exchange(false) && !call_if_empty(GST_ELEMENT(aggregator_), pad, kCallForLines))
    awaits_lines_ = true;
}

bool PadWaker::is_call_for_lines(GstEvent* event) { return gst_event_has_name(event, kCallForLines); }

}  // namespace sdi::gst
