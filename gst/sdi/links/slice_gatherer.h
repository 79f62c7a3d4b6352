#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "gst/sdi/links/slice_maker.h"

namespace sdi::gst {

/// A frame whose slices may still be coming. Only `lines` changes, and the bytes after those lines.
struct GrowingFrame {
  GrowingFrame(const Format& own, Buffer memory, FrameLabel first_slice)
      : format(own), buffer(std::move(memory)), label(std::move(first_slice)) {}

  Format format;
  Buffer buffer;
  MappedBuffer mapped{buffer.get(), GST_MAP_WRITE};
  FrameLabel label;
  /// The time since the frame before it began, if it follows that one with no gap or event between.
  std::optional<GstClockTime> step;
  std::atomic<int> lines = 0;
};

/// Makes whole frames of the slices that come on a pad, in the thread that brings them, so that the pad's
/// owner queues and awaits frames whichever way they come.
class SliceGatherer {
 public:
  explicit SliceGatherer(const Element& element) : element_(&element) {}

  /// `on_lines` is called after each slice but a frame's last. This must outlive the pad's use.
  void watch(GstPad* pad, std::function<void(GstPad*)> on_lines);
  /// Only while nothing comes.
  void reset();

  // Any thread may call these.
  /// The newest frame, until it is whole.
  std::shared_ptr<const GrowingFrame> growing() const { return shown_.get(); }
  /// Of the newest frame's first slice.
  int slice_lines() const { return slice_lines_; }

 private:
  struct State {
    State(const Element& element, const Format& own) : format(own), follower(element, own, true) {}

    Format format;
    FrameFollower follower;
    FramePool pool{};
    std::shared_ptr<GrowingFrame> frame{};
    GstClockTime last_start = GST_CLOCK_TIME_NONE;
  };

  static GstPadProbeReturn probe(GstPad* pad, GstPadProbeInfo* info, gpointer self) noexcept;
  void note_event(GstEvent* event);
  /// The frame, if this slice completes it.
  Buffer take(State& state, GstBuffer* buffer);
  void begin_frame(State& state);

  const Element* element_;
  std::function<void(GstPad*)> on_lines_;
  std::unique_ptr<State> state_;  ///< Absent for whole frames.
  Guarded<std::shared_ptr<const GrowingFrame>> shown_;
  std::atomic<int> slice_lines_ = 0;
};

}  // namespace sdi::gst
