#pragma once

// Buffers of a few whole lines: video/x-sdi, parsed=false, alignment=lines.

#include <optional>
#include <utility>

#include "gst/glue/handles.h"
#include "gst/glue/properties.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

inline constexpr PropertyInfo kSliceLinesProperty{
    "slice-lines", "Slice lines",
    "Lines in a buffer, where downstream takes slices: less delay, and less CPU time. 0 is whole frames"};

/// On the last slice of a frame that turned out to hold no picture, and would not have been sent whole.
inline constexpr GstBufferFlags kNoPictureFlag = GST_BUFFER_FLAG_DROPPABLE;

/// A pad template's caps for whole frames, and then for slices in the same modes.
Caps with_slices(Caps frames);
/// Turns caps for whole frames into those for slices.
void set_sliced(GstCaps* caps);
bool is_sliced(const GstCaps* caps);
/// What the peer of `source` accepts, as whole frames even if it takes only slices.
Caps frames_accepted_by_peer(GstPad* source);

/// The lines of the slices to send: about `wanted`, or 0 if that is 0 or the peer needs whole frames. Caps
/// downstream may ask for slices too.
int slice_lines_for_peer(int wanted, const Format& format, GstPad* source);

/// `slice` comes with the times of its whole frame. This gives it its share of them, its flags, and a
/// GstCustomMeta named "GstSdiLinesMeta" with the field `first-line`.
void mark_slice(GstBuffer* slice, LineRange lines, int total_lines);
bool is_lines_meta(const GstMeta* meta);

/// Follows a stream of slices, or of whole frames as if each were one slice.
class SliceFollower {
 public:
  struct Slice {
    LineRange lines;
    bool is_first = false;
    bool is_last = false;
  };

  SliceFollower(const Format& format, bool is_sliced) : format_(format), is_sliced_(is_sliced) {}

  /// Nothing if earlier lines of its frame are missing. Throws Error if it is not whole lines.
  std::optional<Slice> take(GstBuffer* buffer);
  /// The time of the frame, and its duration as far as it has come.
  GstClockTime start() const { return start_; }
  GstClockTime duration() const { return duration_; }
  /// If a frame has been left unfinished since the last call, the first line that it lacked.
  std::optional<int> take_break() { return std::exchange(break_, std::nullopt); }
  void restart() { next_line_ = 1; }

 private:
  Format format_;
  bool is_sliced_;
  int next_line_ = 1;
  GstClockTime start_ = GST_CLOCK_TIME_NONE;
  GstClockTime duration_ = GST_CLOCK_TIME_NONE;
  std::optional<int> break_;
};

}  // namespace sdi::gst
