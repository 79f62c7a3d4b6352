#pragma once

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/fault_log.h"
#include "gst/sdi/common/slices.h"

// The link elements take and give whole frames or slices, and the two sides need not be cut alike.

namespace sdi::gst {

/// What a frame's buffers say of it, as far as they have come.
struct FrameLabel {
  /// That of a whole frame.
  static FrameLabel of(GstBuffer* frame);
  /// Gives a buffer the times, flags and repairs that are its share.
  void apply(GstBuffer* buffer, LineRange lines, int total_lines) const;

  GstClockTime start = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;  ///< An estimate until the last slice.
  guint64 offset = GST_BUFFER_OFFSET_NONE;
  guint64 offset_end = GST_BUFFER_OFFSET_NONE;
  guint flags = 0;
  Faults repairs{};
  /// The same for frames that sdilinksplit made of one, and otherwise 0.
  std::uintptr_t origin = 0;
};

/// A number for FrameLabel::origin that no other frame has.
std::uintptr_t new_origin();

/// Follows the frames or slices on a sink pad, and warns of slices that are missing.
class FrameFollower {
 public:
  FrameFollower(const Element& element, const Format& format, bool is_sliced)
      : slices_(format, is_sliced), total_lines_(format.raster().total_lines), log_(element) {}

  /// As SliceFollower::take().
  std::optional<SliceFollower::Slice> take(GstBuffer* buffer);
  const FrameLabel& label() const { return label_; }
  void restart() { slices_.restart(); }

 private:
  SliceFollower slices_;
  int total_lines_;
  FaultLog log_;
  FrameLabel label_;
  std::uint64_t frames_ = 0;
};

/// Provides the buffers of a source pad, each a frame or a slice, to be filled in order.
class SliceMaker {
 public:
  /// Leaves any frame that has been begun. `slice_lines` is 0 for whole frames.
  void begin_frame(const Format& format, int slice_lines);
  /// Whether a frame has been begun, and has buffers still to come.
  bool is_open() const { return lines_.first <= total_lines_; }
  void close();

  /// Of the buffer that is being filled.
  LineRange lines() const { return lines_; }
  Bytes memory();
  /// Gives that buffer, and goes on to the next.
  Buffer finish(const FrameLabel& label);

 private:
  void move_to(int line);

  Format format_;
  int total_lines_ = 0;
  int slice_lines_ = 0;
  LineRange lines_{1, 0};
  GstClockTime sent_until_ = GST_CLOCK_TIME_NONE;
  FramePool pool_;
  Buffer buffer_;
  std::unique_ptr<MappedBuffer> mapped_;
};

}  // namespace sdi::gst
