#pragma once

#include "gst/glue/stream_output.h"
#include "sdi/raster/format.h"

namespace sdi::gst {

/// What the buffers on a pad of words are.
struct BufferShape {
  Format format;
  int slice_lines = 0;  ///< 0 for whole frames.

  bool operator==(const BufferShape&) const = default;
};

/// Sends a receiver's words in the shape that its caps promise.
class ShapedOutput {
 public:
  ShapedOutput(GstPad* pad, StreamOutput& output) : pad_(pad), output_(&output) {}

  void set_caps(const BufferShape& shape);
  /// Nothing before the first caps.
  const std::optional<BufferShape>& shape() const { return shape_; }

  /// Slices have a pool of their own, whose few buffers stay in the cache.
  Buffer acquire_slice(std::size_t size) { return slices_.acquire(size); }
  /// `words` holds `lines`, and has the times of their whole frame. Its flags and metas go with the last
  /// line.
  void push(Buffer words, LineRange lines);

 private:
  GstPad* pad_;
  StreamOutput* output_;
  FramePool slices_;
  std::optional<BufferShape> shape_;
};

}  // namespace sdi::gst
