#include "gst/sdi/common/hole_filler.h"

#include <cmath>

#include "sdi/live/frame_grid.h"

namespace sdi::gst {

void HoleFiller::note_lines(GstBuffer* words, LineRange lines, bool is_whole) {
  if (stand_in_) output_->mark_discontinuity();
  stand_in_.reset();
  if (!makes_frames() || !is_whole) return;
  const Format& format = cutter_->shape().value().format;
  const bool is_last = lines.last == format.raster().total_lines;
  if (lines.first == 1)
    coming_ = is_last ? Buffer(gst_buffer_ref(words)) : output_->acquire(format.frame_bytes());
  if (!coming_) return;
  if (coming_.get() != words && StandIn::reads(format, lines, choice_ == OnLoss::freeze)) {
    const MappedBuffer slice(words, GST_MAP_READ);
    gst_buffer_fill(coming_.get(), format.slice_bytes(lines.first - 1), slice.bytes().data(),
                    slice.bytes().size());
  }
  if (!is_last) return;
  last_ = std::move(coming_);
  last_format_ = format;
}

void HoleFiller::fill(GstClockTime start, GstClockTime end) {
  const Format& format = cutter_->shape().value().format;
  // A timestamp that is days ahead must not keep the element busy for hours.
  constexpr double kMostFramesAtOnce = 3600;
  const FrameGrid grid{.rate = format.frame_rate()};
  const double frames = std::round(grid.frames_in(end - start));
  if (!makes_frames() || frames > kMostFramesAtOnce || output_->segment().rate < 0) {
    output_->push_gap(end, start);
    return;
  }

  std::optional<MappedBuffer> last;
  if (last_ && last_format_ == format) last.emplace(last_.get(), GST_MAP_READ);
  for (int i = 0; i < frames && output_->is_flowing(); ++i, ++count_) {
    if (!stand_in_ || stand_in_->format() != format) {
      stand_in_.emplace(format);
      count_ = 0;
      output_->mark_discontinuity();
    }
    Buffer frame = output_->acquire(format.frame_bytes());
    stand_in_->write(last ? last->bytes() : Bytes(), choice_ == OnLoss::freeze,
                     MappedBuffer(frame.get(), GST_MAP_READWRITE).bytes());
    GST_BUFFER_PTS(frame.get()) = GST_BUFFER_DTS(frame.get()) = start;
    GST_BUFFER_DURATION(frame.get()) = grid.time_of(count_ + 1) - grid.time_of(count_);
    GST_BUFFER_FLAG_SET(frame.get(), GST_BUFFER_FLAG_CORRUPTED);
    start += GST_BUFFER_DURATION(frame.get());
    cutter_->push(std::move(frame), {1, format.raster().total_lines});
  }
}

}  // namespace sdi::gst
