#pragma once

#include <atomic>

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

  /// `name` is that of a pad template. The pad starts out shown.
  Outlet(GstElement* bin, GstElement* multiqueue, const char* name, Upstream upstream);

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
  Event stream_start(GstEvent* upstream, GstStreamFlags flags) const;

 private:
  GstElement* bin_;
  Upstream upstream_;
  Object<GstPad> feed_;
  Object<GstPad> ghost_;
  std::atomic<bool> is_shown_ = false;
};

}  // namespace sdi::gst
