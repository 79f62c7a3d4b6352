#pragma once

#include "gst/glue/handles.h"

namespace sdi::gst {

/// Reuses output buffers: faulting in the pages of a fresh frame costs many times more than filling it.
class FramePool {
 public:
  /// A buffer of `size` bytes, aligned for vectors. It blocks only if downstream's pool is exhausted.
  Buffer acquire(std::size_t size);
  /// Buffers come from the pool in the answer to an allocation query, if there is one and it takes their
  /// size.
  void take_offer(GstQuery* allocation);

 private:
  struct Deactivate {
    void operator()(GstBufferPool* pool) const;
  };

  std::unique_ptr<GstBufferPool, Deactivate> pool_;
  Query offer_;
  std::size_t capacity_ = 0;
};

inline constexpr gsize kVectorAlignmentMask = 63;

}  // namespace sdi::gst
