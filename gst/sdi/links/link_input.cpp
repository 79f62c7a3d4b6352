#include "gst/sdi/links/link_input.h"

#include <utility>

#include "gst/glue/element.h"
#include "gst/sdi/common/running_time.h"
#include "gst/sdi/links/cable_caps.h"

namespace sdi::gst {

void LinkInput::find_pad(GstElement* element) {
  pad_.reset(
      GST_AGGREGATOR_PAD(gst_element_get_static_pad(element, cable_pad_name(GST_PAD_SINK, index_).c_str())));
}

void LinkInput::set_format(const Format& format, bool is_sliced) {
  format_ = format;
  is_sliced_ = is_sliced;
}

void LinkInput::flush() {
  lent_.reset();
  segment_done.reset();
}

void LinkInput::release() {
  const Buffer lent = std::move(lent_);
  // A flush may have taken it away.
  if (lent && pad_ && Buffer(gst_aggregator_pad_peek_buffer(pad())) == lent)
    gst_aggregator_pad_drop_buffer(pad());
}

void LinkInput::release_used(const LinkAligner& aligner) {
  if (aligner.held(index_) == 0) release();
}

bool LinkInput::feed(LinkAligner& aligner, int least) {
  const bool is_plugged = pad_ && gst_pad_is_linked(GST_PAD(pad()));
  const bool is_stopped = !pad_ || segment_done || gst_aggregator_pad_is_eos(pad());
  aligner.set_input(index_, is_plugged, is_stopped);
  bool has_fed = false;
  while (!is_stopped && (aligner.wants(index_) || aligner.held(index_) < least)) {
    release();
    lent_.reset(gst_aggregator_pad_peek_buffer(pad()));
    if (!lent_) break;
    take(lent_.get(), aligner);
    has_fed = true;
  }
  return has_fed;
}

void LinkInput::take(GstBuffer* buffer, LinkAligner& aligner) {
  const std::optional<Nanoseconds> time = running_time_on(pad(), buffer);
  // The base class makes an empty buffer of a GAP event.
  if (gst_buffer_get_size(buffer) == 0) {
    const GstClockTime duration = GST_BUFFER_DURATION_IS_VALID(buffer) ? GST_BUFFER_DURATION(buffer) : 0;
    if (time) aligner.add_gap(index_, *time + static_cast<Nanoseconds>(duration));
    release();
    return;
  }
  if (!format_)
    throw NegotiationError(
        "sdilinkjoin needs frames of words with caps. Add sdiparse or sdidescramble before each input.");
  const auto arrival = std::make_shared<ArrivedBuffer>(buffer);
  const ConstBytes bytes = arrival->mapped.bytes();
  arrival->frame = {LinkClaim::of(*format_, bytes), bytes, arrival->label.repairs};
  arrival->time = time;
  arrival->origin = arrival->label.origin;
  arrival->slice_lines = is_sliced_ ? gatherer_->slice_lines() : 0;
  arrival->segment = segment_on(pad());
  arrival->opens_segment = std::exchange(opens_segment_, false);
  aligner.add(index_, arrival);
}

std::optional<Nanoseconds> LinkInput::next_time(const LinkAligner& aligner) const {
  if (aligner.held(index_) > 0 || !pad_) return aligner.head_time(index_);
  const Buffer next(gst_aggregator_pad_peek_buffer(pad()));
  return next ? running_time_on(pad(), next.get()) : std::nullopt;
}

std::shared_ptr<const GrowingFrame> LinkInput::growing_frame(const LinkAligner& aligner) const {
  // In this order, since the frame before is on the pad by the time that the next is begun.
  std::shared_ptr<const GrowingFrame> frame = gatherer_->growing();
  return pad_ && aligner.held(index_) == 0 && !gst_aggregator_pad_has_buffer(pad()) ? frame : nullptr;
}

bool LinkInput::comes_from_splitter() const {
  gchar* const id = pad_ ? gst_pad_get_stream_id(GST_PAD(pad())) : nullptr;
  return id != nullptr && take_string(id).find("/src_") != std::string::npos;
}

}  // namespace sdi::gst
