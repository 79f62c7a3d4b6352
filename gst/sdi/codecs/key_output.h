#pragma once

#include <gst/video/video.h>

#include "gst/glue/stream_output.h"
#include "sdi/picture/picture.h"

namespace sdi::gst {

/// A decoder's `key` pad. The streaming thread makes every call, but for the start of a flush.
class KeyOutput {
 public:
  explicit KeyOutput(GstPad* pad) : pad_(GST_PAD(gst_object_ref(pad))) {}

  /// A buffer for the key of a picture of `fill`. Throws NegotiationError if downstream takes no such key.
  Buffer acquire(const GstVideoInfo& fill);
  /// Of that buffer.
  const GstVideoInfo& info() const { return info_; }
  const PictureFormat& format() const { return format_; }

  GstFlowReturn push(Buffer key, const GstSegment& segment);
  /// Passes on those events of the decoder's input that the key shares.
  void follow(GstEvent* event, const GstSegment& segment);

 private:
  void start_stream();

  Object<GstPad> pad_;
  StreamOutput output_{pad_.get()};
  GstVideoInfo fill_{};
  GstVideoInfo info_{};
  PictureFormat format_;
  guint32 seqnum_ = GST_SEQNUM_INVALID;
  bool owes_segment_ = true;
};

}  // namespace sdi::gst
