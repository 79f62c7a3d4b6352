#include "gst/sdi/common/capture_element.h"

#include <utility>

#include "gst/sdi/common/word_caps.h"
#include "sdi/pins/bus_repair.h"

namespace sdi::gst {

Caps with_capture_caps(const std::string& others) {
  std::string text = others;
  for (const CaptureFormat& format : capture_formats()) {
    if (format.open != nullptr && !format.media_type.empty()) (text += "; ") += format.media_type;
  }
  return parse_caps(text);
}

bool may_be_capture(GstPad* sink) {
  if (const Caps caps{gst_pad_get_current_caps(sink)}) {
    if (!g_str_has_prefix(gst_structure_get_name(gst_caps_get_structure(caps.get(), 0)), "video/"))
      return true;
    if (declared_packing(caps.get())) return false;
  }
  const Event event(gst_pad_get_sticky_event(sink, GST_EVENT_SEGMENT, 0));
  return !event || segment_in(event.get()).format != GST_FORMAT_TIME;
}

void CaptureElement::open(std::optional<CaptureReader>& reader, bool is_at_start) const {
  if (is_at_start && may_be_capture(sink_pad())) reader.emplace();
}

void CaptureElement::restart_translation() {
  reader_.reset();
  has_begun_ = false;
  findings_.set({});
}

void CaptureElement::translate(ConstBytes input, bool is_last, Receiver& receiver) {
  if (!std::exchange(has_begun_, true)) {
    open(reader_, receiver.position() == 0);
    if (const std::string steps = repair(); !steps.empty()) {
      if (!reader_) reader_.emplace(pins::PinOptions{}, capture_format_named("binary"));
      reader_->set_repair(BusRepair::parse(steps));
    }
  }
  if (!reader_) return receiver.push(input);
  is_last ? reader_->finish(receiver) : reader_->push(input, receiver);
  // Gathering the findings costs more than reading a small buffer, so it is done only now and then.
  constexpr std::size_t kBytesForFindings = 256 << 10;
  bytes_since_findings_ += input.size();
  if (!is_last && bytes_since_findings_ < kBytesForFindings) return;
  bytes_since_findings_ = 0;
  findings_.set(reader_->findings());
  if (!is_last) return;
  report(findings());
  for (const std::string& warning : findings().warnings) warn(warning);
}

std::string CaptureElement::no_signal_advice(ConstBytes /*opening*/) const {
  return findings().advice.empty() ? general_advice() : findings().advice;
}

}  // namespace sdi::gst
