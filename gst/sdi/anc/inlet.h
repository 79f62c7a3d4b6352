#pragma once

#include "gst/glue/element.h"

namespace sdi::gst {

/// The sink pad of a bin that handles frames of words itself. Input that is not yet framed goes through a
/// receiver inside the bin. Were an autoplugger to put the receiver before a demuxer, GstDiscoverer would
/// lose the streams.
class Inlet {
 public:
  /// These get the bin as their parent.
  struct Handlers {
    GstPadChainFunction on_frame;
    GstPadEventFunction on_event;
    GstPadQueryFunction on_query;
  };

  /// Frames, and what the receivers take.
  static Caps template_caps();

  Inlet(GstElement* bin, Handlers handlers);

  /// Adds or removes the receiver to suit upstream. Call it while the bin is in NULL or READY.
  void fit_upstream();

  /// Whether upstream has already settled on caps.
  bool has_waiting_stream() const;

  /// Where frames arrive.
  GstPad* pad() const { return frames_.get(); }

 private:
  GstElement* bin_;
  Handlers handlers_;
  Object<GstPad> frames_;
  GstPad* ghost_;
  GstElement* receiver_ = nullptr;
};

}  // namespace sdi::gst
