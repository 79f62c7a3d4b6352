#include "gst/sdi/links/slice_maker.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "gst/sdi/common/repairs_meta.h"

namespace sdi::gst {
namespace {

/// The other flags belong to one buffer's memory, or to its place in a frame.
constexpr guint kFlagsOfAFrame = ~((GST_MINI_OBJECT_FLAG_LAST - 1U) | GST_BUFFER_FLAG_TAG_MEMORY |
                                   GST_BUFFER_FLAG_MARKER | GST_BUFFER_FLAG_DELTA_UNIT);
constexpr guint kFlagsOfItsStart = GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC;
constexpr guint kFlagsOfItsEnd = GST_BUFFER_FLAG_CORRUPTED | kNoPictureFlag;

/// Not a meta, so that a copy does not inherit it.
GQuark origin_quark() { return g_quark_from_static_string("sdi-split-origin"); }

}  // namespace

FrameLabel FrameLabel::of(GstBuffer* frame) {
  return {GST_BUFFER_PTS(frame),
          GST_BUFFER_DURATION(frame),
          GST_BUFFER_OFFSET(frame),
          GST_BUFFER_OFFSET_END(frame),
          GST_BUFFER_FLAGS(frame) & kFlagsOfAFrame,
          repairs_of(frame),
          GPOINTER_TO_SIZE(gst_mini_object_get_qdata(GST_MINI_OBJECT(frame), origin_quark()))};
}

void FrameLabel::apply(GstBuffer* buffer, LineRange lines, int total_lines) const {
  const bool is_last = lines.last == total_lines;
  GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS(buffer) = start;
  GST_BUFFER_DURATION(buffer) = duration;
  GST_BUFFER_OFFSET(buffer) = offset;
  GST_BUFFER_OFFSET_END(buffer) = offset_end;
  GST_BUFFER_FLAGS(buffer) |=
      flags & ~(lines.first == 1 ? 0 : kFlagsOfItsStart) & ~(is_last ? 0 : kFlagsOfItsEnd);
  if (is_last) attach_repairs(buffer, repairs);
  gst_mini_object_set_qdata(GST_MINI_OBJECT(buffer), origin_quark(), GSIZE_TO_POINTER(origin), nullptr);
}

std::uintptr_t new_origin() {
  static std::atomic<std::uintptr_t> last = 0;
  return ++last;
}

std::optional<SliceFollower::Slice> FrameFollower::take(GstBuffer* buffer) {
  const std::optional<SliceFollower::Slice> slice = slices_.take(buffer);
  if (const std::optional<int> line = slices_.take_break())
    log_.record(frames_++, {FaultKind::missing_lines, *line, -1, 0, *line - 1 - total_lines_});
  if (!slice) return slice;
  FrameLabel own = FrameLabel::of(buffer);
  if (slice->is_first) {
    label_ = std::move(own);
  } else {
    label_.flags |= own.flags;
    label_.repairs.insert(label_.repairs.end(), own.repairs.begin(), own.repairs.end());
  }
  label_.duration = slices_.duration();
  if (GST_CLOCK_TIME_IS_VALID(label_.duration))
    label_.duration = gst_util_uint64_scale_int(label_.duration, total_lines_, slice->lines.last);
  frames_ += slice->is_last ? 1 : 0;
  return slice;
}

void SliceMaker::begin_frame(const Format& format, int slice_lines) {
  format_ = format;
  total_lines_ = format.raster().total_lines;
  slice_lines_ = slice_lines > 0 ? format.slice_lines(slice_lines) : 0;
  move_to(1);
}

void SliceMaker::close() { move_to(total_lines_ + 1); }

void SliceMaker::move_to(int line) {
  mapped_.reset();
  buffer_.reset();
  lines_ = {line, slice_lines_ > 0 ? std::min(line + slice_lines_ - 1, total_lines_) : total_lines_};
}

Bytes SliceMaker::memory() {
  if (!mapped_) {
    buffer_ = pool_.acquire(format_.slice_bytes(lines_.last - lines_.first + 1));
    mapped_ = std::make_unique<MappedBuffer>(buffer_.get(), GST_MAP_WRITE);
  }
  return mapped_->bytes();
}

Buffer SliceMaker::finish(const FrameLabel& label) {
  mapped_.reset();
  Buffer buffer = std::move(buffer_);
  GstBuffer* const own = buffer.get();
  label.apply(own, lines_, total_lines_);
  if (slice_lines_ > 0) mark_slice(own, lines_, total_lines_);
  if (GST_BUFFER_PTS_IS_VALID(own) && GST_BUFFER_DURATION_IS_VALID(own)) {
    // The slices must add up to the frame, though the estimate of its duration has changed.
    const GstClockTime end = GST_BUFFER_PTS(own) + GST_BUFFER_DURATION(own);
    if (lines_.first > 1 && sent_until_ <= end) GST_BUFFER_PTS(own) = GST_BUFFER_DTS(own) = sent_until_;
    GST_BUFFER_DURATION(own) = end - GST_BUFFER_PTS(own);
    sent_until_ = end;
  }
  move_to(lines_.last + 1);
  return buffer;
}

}  // namespace sdi::gst
