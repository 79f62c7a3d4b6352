#pragma once

#include <atomic>
#include <functional>

#include "gst/glue/element.h"

namespace sdi::gst {

/// A source pad of a bin that pushes from its own sink pad. It lies behind one queue of the bin's multiqueue,
/// so that a sink that waits in preroll does not keep data from the others.
class Outlet {
 public:
  /// Events and queries from downstream go to `on_event` and `on_query`, with the bin as their parent.
  struct Upstream {
    GstPadEventFunction on_event;
    GstPadQueryFunction on_query;
  };

  /// The pad starts out hidden, and has the template's name unless it is given one. `multiqueue` may be null.
  Outlet(GstElement* bin, GstElement* multiqueue, const char* template_name, Upstream upstream,
         GstStreamFlags flags = GST_STREAM_FLAG_NONE, const char* name = nullptr);

  /// Adds the pad to the bin, or takes it away.
  void show();
  void hide();
  /// For a parent that has queues of its own.
  void bypass_queue() const;
  bool is_shown() const { return is_shown_; }
  bool is_linked() const { return is_shown_ && gst_pad_is_linked(ghost_.get()); }

  /// Where data goes in.
  GstPad* feed() const { return feed_.get(); }
  /// The bin's own pad, whose peer is downstream.
  GstPad* pad() const { return ghost_.get(); }

  void push(GstEvent* event) const { gst_pad_push_event(feed(), event); }
  /// Puts a sticky event on the pad ahead of the queue, for those who look at it as soon as it is shown.
  void announce(GstEvent* event) const;
  void set_active(bool is_active) const;
  /// The start of this pad's stream, as a part of the one that `upstream` begins.
  Event stream_start(GstEvent* upstream) const;

  bool has_begun() const;
  /// Unless it has begun: shows the pad with its caps, and sends it the events that `input` has had.
  void begin(GstPad* input, const std::function<Caps()>& choose_caps);
  /// Passes on an event of the input, if it has begun.
  void follow(GstEvent* event) const;
  /// With no buffer it sends a gap, and returns GST_FLOW_CUSTOM_SUCCESS if that has a taker.
  GstFlowReturn push_or_gap(Buffer buffer, GstClockTime time, GstClockTime duration) const;

 private:
  GstElement* bin_;
  Upstream upstream_;
  GstStreamFlags flags_;
  Object<GstPad> feed_;
  Object<GstPad> ghost_;
  std::atomic<bool> is_shown_ = false;
};

}  // namespace sdi::gst
