#include "gst/sdi/analysis/analysed_input.h"

#include <fmt/core.h>

#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

Caps AnalysedInput::template_caps() { return parse_caps("video/x-sdi; video/x-sdi-serial"); }

void AnalysedInput::take_caps(const GstCaps* caps) {
  const GstStructure* const fields = gst_caps_get_structure(caps, 0);
  gboolean is_parsed = FALSE;
  gst_structure_get_boolean(fields, "parsed", &is_parsed);
  options_ = {
      .input = gst_structure_has_name(fields, "video/x-sdi") ? InputKind::words : InputKind::wire_bits,
      .packing = declared_packing(caps),
      .declared = declared_format(caps)};
  framed_ = is_parsed ? options_.declared : std::nullopt;
  analyzer.restart(options_);
}

void AnalysedInput::drain() {
  analyzer.drain();
  received_bytes = 0;
}

void AnalysedInput::take_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      drain();
      take_caps(caps);
      break;
    }
    case GST_EVENT_FLUSH_STOP:
      analyzer.restart(options_);
      received_bytes = 0;
      break;
    case GST_EVENT_SEGMENT: {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      // One file after another is one stream of bytes.
      if (segment->format == GST_FORMAT_TIME) drain();
      break;
    }
    case GST_EVENT_GAP:
      // Between whole frames, a gap is a loss that a receiver further up has bridged: its cuts are faults.
      if (!framed_) drain();
      break;
    case GST_EVENT_EOS:
      drain();
      if (total_bytes_ > 0 && analyzer.report().frames == 0) {
        throw Error(fmt::format("No SDI signal was found in {} bytes of input. sdi-probe may tell why.",
                                total_bytes_));
      }
      break;
    default:
      break;
  }
}

void AnalysedInput::take_buffer(GstBuffer* buffer) {
  const MappedBuffer mapped(buffer, GST_MAP_READ);
  total_bytes_ += mapped.bytes().size();
  if (framed_) {
    if (GST_BUFFER_IS_DISCONT(buffer)) analyzer.mark_discontinuity();
    analyzer.add_frame(*framed_, mapped.bytes(), repairs_of(buffer));
  } else {
    received_bytes += std::ssize(mapped.bytes());
    analyzer.push(mapped.bytes());
  }
}

}  // namespace sdi::gst
