#pragma once

#include <optional>

#include "gst/glue/properties.h"
#include "sdi/live/timeline.h"

namespace sdi::gst {

/// Reckons between time and the bytes of a file of frames, for duration, position and seeking. Any thread may
/// call it.
class FileSeeker {
 public:
  struct Seek {
    GstSegment segment;
    guint32 seqnum;
  };

  explicit FileSeeker(GstPad* sink) : sink_(sink) {}

  void reset() { progress_.set({}); }
  void start_segment(const GstSegment& segment);
  /// Of the file's first frame, once that is known.
  std::optional<FrameGrid> origin() const { return progress_.get().origin; }
  void set_origin(const FrameGrid& origin);
  void note_frame(const Timeline::Slot& slot);

  /// Where the segment ends.
  GstClockTime segment_end() const;
  /// Answers a duration, position or seeking query, and returns whether it could. Nothing for any other
  /// query.
  std::optional<bool> answer(GstQuery* query) const;

  /// The seek in bytes that does what `event` asks, or null. Its segment in time is kept until
  /// take_pending_seek(). With `has_slices` that widens to whole frames, unless the seek is to be accurate,
  /// since a sink would drop the slices outside it.
  Event seek_in_bytes(GstEvent* event, bool has_slices);
  std::optional<Seek> pending_seek() const { return progress_.get().pending; }
  std::optional<Seek> take_pending_seek();

 private:
  struct Progress {
    Progress() { gst_segment_init(&segment, GST_FORMAT_TIME); }

    std::optional<FrameGrid> origin;
    GstSegment segment{};
    GstClockTime position = 0;
    GstClockTime next_position = 0;
    std::optional<Seek> pending;
  };

  std::optional<GstClockTime> duration() const;

  GstPad* sink_;
  Guarded<Progress> progress_;
};

}  // namespace sdi::gst
