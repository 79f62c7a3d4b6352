#include "gst/sdi/codecs/key_output.h"

#include <fmt/core.h>

#include <utility>

#include "gst/glue/video_frames.h"
#include "gst/sdi/codecs/key_input.h"

namespace sdi::gst {

void KeyOutput::start_stream() {
  const Object<GstElement> element(gst_pad_get_parent_element(pad_.get()));
  if (!element || Event(gst_pad_get_sticky_event(pad_.get(), GST_EVENT_STREAM_START, 0))) return;
  GstEvent* const start = gst_event_new_stream_start(
      take_string(gst_pad_create_stream_id(pad_.get(), element.get(), "key")).c_str());
  const Object<GstPad> sink(gst_element_get_static_pad(element.get(), "sink"));
  const Event upstream(gst_pad_get_sticky_event(sink.get(), GST_EVENT_STREAM_START, 0));
  if (guint group = 0; upstream && gst_event_parse_group_id(upstream.get(), &group))
    gst_event_set_group_id(start, group);
  gst_pad_push_event(pad_.get(), start);
}

Buffer KeyOutput::acquire(const GstVideoInfo& fill) {
  const bool is_asked = gst_pad_check_reconfigure(pad_.get());
  if (is_asked || !gst_pad_has_current_caps(pad_.get()) || !gst_video_info_is_equal(&fill, &fill_)) {
    const Caps offered(gst_video_info_to_caps(&fill));
    GstStructure* const fields = gst_caps_get_structure(offered.get(), 0);
    gst_structure_remove_fields(fields, "colorimetry", "chroma-site", nullptr);
    gst_structure_set_value(
        fields, "format",
        gst_structure_get_value(gst_caps_get_structure(key_caps(GST_PAD_SRC).get(), 0), "format"));
    Caps caps = intersect(Caps(gst_pad_peer_query_caps(pad_.get(), nullptr)).get(), offered.get());
    if (gst_caps_is_empty(caps.get())) {
      throw NegotiationError(
          fmt::format("The key is {}x{}, grey or Y'CbCr, which downstream does not take. Add videoconvert ! "
                      "videoscale after the key pad.",
                      fill.width, fill.height));
    }
    caps.reset(gst_caps_truncate(caps.release()));
    caps.reset(gst_caps_fixate(intersect(offered.get(), caps.get()).release()));
    gst_video_info_from_caps(&info_, caps.get());
    format_ = key_format_of(caps.get(), info_);
    fill_ = fill;
    start_stream();
    output_.set_caps(caps.get());
  }
  return output_.acquire(info_.size);
}

GstFlowReturn KeyOutput::push(Buffer key, const GstSegment& segment) {
  if (std::exchange(owes_segment_, false)) output_.start_segment(segment, seqnum_);
  output_.push(std::move(key));
  return output_.take_flow();
}

void KeyOutput::follow(GstEvent* event, const GstSegment& segment) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_SEGMENT) seqnum_ = GST_EVENT_SEQNUM(event);
  if (type == GST_EVENT_SEGMENT || type == GST_EVENT_FLUSH_STOP) owes_segment_ = true;
  if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE ||
      (type == GST_EVENT_GAP && gst_pad_has_current_caps(pad_.get()))) {
    start_stream();
    if (segment.format != GST_FORMAT_UNDEFINED && std::exchange(owes_segment_, false))
      output_.start_segment(segment, seqnum_);
  } else if (type != GST_EVENT_FLUSH_START && type != GST_EVENT_FLUSH_STOP) {
    return;
  }
  output_.forward(Event(gst_event_ref(event)));
}

}  // namespace sdi::gst
