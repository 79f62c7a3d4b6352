#pragma once

#include "sdi/words/line_buffers.h"

namespace sdi {

/// Stores lines in a frame, in order and in any packing. Where it can, it lets the caller write in place.
class FrameWriter {
 public:
  explicit FrameWriter(const Format& format) : format_(format), buffers_(format) {}

  /// Throws Error unless `frame` is one frame long.
  void start(Bytes frame);

  /// A line for the caller to fill whole, and then commit.
  Line line(int number);
  void commit(const Line& line);

 private:
  Words in_place(int number);

  Format format_;
  LineBuffers buffers_;
  Bytes frame_;
};

}  // namespace sdi
