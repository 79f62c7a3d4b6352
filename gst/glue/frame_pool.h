#pragma once

#include "gst/glue/handles.h"

namespace sdi::gst {

/// Reuses output buffers: faulting in the pages of a fresh frame costs many times more than filling it.
class FramePool {
 public:
  /// A buffer of `size` bytes, aligned for vectors. It never waits.
  Buffer acquire(std::size_t size);

 private:
  struct Deactivate {
    void operator()(GstBufferPool* pool) const;
  };

  std::unique_ptr<GstBufferPool, Deactivate> pool_;
  std::size_t capacity_ = 0;
};

inline constexpr gsize kVectorAlignmentMask = 63;

}  // namespace sdi::gst
