#include "gst/glue/frame_pool.h"

#include "sdi/api.h"

namespace sdi::gst {

void FramePool::Deactivate::operator()(GstBufferPool* pool) const {
  gst_buffer_pool_set_active(pool, FALSE);
  gst_object_unref(pool);
}

Buffer FramePool::acquire(std::size_t size) {
  if (size > G_MAXUINT)
    throw Error("A buffer of more than 4 GiB is needed. Send the input in smaller pieces.");
  if (!pool_ || size > capacity_) {
    pool_.reset(gst_buffer_pool_new());
    capacity_ = std::max<std::size_t>(size, 1);
    GstStructure* const config = gst_buffer_pool_get_config(pool_.get());
    const GstAllocationParams params{.align = kVectorAlignmentMask};
    gst_buffer_pool_config_set_params(config, nullptr, capacity_, 0, 0);
    gst_buffer_pool_config_set_allocator(config, nullptr, &params);
    gst_buffer_pool_set_config(pool_.get(), config);
    gst_buffer_pool_set_active(pool_.get(), TRUE);
  }
  GstBuffer* buffer = nullptr;
  if (gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr) != GST_FLOW_OK)
    throw Error("There is no memory for a buffer.");
  gst_buffer_set_size(buffer, static_cast<gssize>(size));
  return Buffer(buffer);
}

}  // namespace sdi::gst
