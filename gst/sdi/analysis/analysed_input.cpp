#include "gst/sdi/analysis/analysed_input.h"

#include <fmt/core.h>

#include "gst/sdi/common/capture_element.h"
#include "gst/sdi/common/repairs_meta.h"
#include "gst/sdi/common/word_caps.h"

namespace sdi::gst {

Caps AnalysedInput::template_caps() { return with_capture_caps("video/x-sdi; video/x-sdi-serial"); }

void AnalysedInput::take_caps(const GstCaps* caps) {
  const GstStructure* const fields = gst_caps_get_structure(caps, 0);
  gboolean is_parsed = FALSE;
  gst_structure_get_boolean(fields, "parsed", &is_parsed);
  options_ = {
      .input = gst_structure_has_name(fields, "video/x-sdi-serial") ? InputKind::wire_bits : InputKind::words,
      .packing = declared_packing(caps),
      .declared = declared_format(caps)};
  framed_ = is_parsed ? options_.declared : std::nullopt;
  analyzer.restart(options_);
}

void AnalysedInput::drain() {
  const std::unique_ptr<CaptureReader> reader = std::move(reader_);
  if (reader) reader->finish(analyzer.receiver());
  analyzer.finish();
  if (reader) analyzer.report().add_file(capture_format_named(reader->format_name()), reader->findings());
  if (reader) advice_ = reader->findings().advice;
  received_bytes = 0;
}

Error AnalysedInput::no_signal() const {
  return Error{fmt::format("No SDI signal was found in {} bytes of input. {}", total_bytes_,
                           advice_.empty() ? "sdi-probe may tell why." : advice_)};
}

void AnalysedInput::take_event(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      drain();
      take_caps(caps_in(event));
      break;
    case GST_EVENT_FLUSH_STOP:
      reader_.reset();
      analyzer.restart(options_);
      received_bytes = 0;
      break;
    case GST_EVENT_SEGMENT:
      // One file after another is one stream of bytes.
      if (segment_in(event).format == GST_FORMAT_TIME) drain();
      break;
    case GST_EVENT_GAP:
      // Between whole frames, a gap is a loss that a receiver further up has bridged: its cuts are faults.
      if (!framed_) drain();
      break;
    case GST_EVENT_CUSTOM_DOWNSTREAM:
      if (const std::optional<LoneFault> lone = framed_ ? lone_fault_in(event) : std::nullopt)
        analyzer.push_fault(lone->fault, lone->has_open_frame);
      break;
    case GST_EVENT_EOS:
      drain();
      if (total_bytes_ > 0 && analyzer.report().frames == 0) throw no_signal();
      break;
    default:
      break;
  }
}

void AnalysedInput::take_buffer(GstPad* sink, GstBuffer* buffer) {
  const MappedBuffer mapped(buffer, GST_MAP_READ);
  total_bytes_ += mapped.bytes().size();
  if (framed_) {
    if (GST_BUFFER_IS_DISCONT(buffer)) analyzer.mark_discontinuity();
    analyzer.push_frame(*framed_, mapped.bytes(), repairs_of(buffer));
  } else {
    if (received_bytes == 0 && may_be_capture(sink)) reader_ = std::make_unique<CaptureReader>();
    received_bytes += std::ssize(mapped.bytes());
    try {
      reader_ ? reader_->push(mapped.bytes(), analyzer.receiver()) : analyzer.push(mapped.bytes());
    } catch (...) {
      reader_.reset();
      analyzer.restart(options_);
      throw;
    }
    if (reader_ && reader_->is_past_search() && !analyzer.receiver().has_found_signal()) {
      drain();
      throw no_signal();
    }
  }
}

}  // namespace sdi::gst
