#include "gst/glue/frame_pool.h"

#include <utility>

#include "sdi/api.h"

namespace sdi::gst {
namespace {

/// Takes `pool`, and returns it active. Null if it is in use, or refuses the configuration.
GstBufferPool* activate(GstBufferPool* pool, GstCaps* caps, guint size, guint least, guint most) {
  Object<GstBufferPool> owner(pool);
  if (gst_buffer_pool_is_active(pool)) return nullptr;
  GstStructure* const config = gst_buffer_pool_get_config(pool);
  GstAllocator* allocator = nullptr;
  GstAllocationParams params{};
  gst_buffer_pool_config_get_allocator(config, &allocator, &params);
  params.align |= kVectorAlignmentMask;
  gst_buffer_pool_config_set_allocator(config, allocator, &params);
  gst_buffer_pool_config_set_params(config, caps, size, least, most);
  return gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE) ? owner.release()
                                                                                            : nullptr;
}

GstBufferPool* activate_offered(GstQuery* allocation, guint size) {
  GstCaps* caps = nullptr;
  GstBufferPool* pool = nullptr;
  guint least = 0;
  guint most = 0;
  gst_query_parse_allocation(allocation, &caps, nullptr);
  gst_query_parse_nth_allocation_pool(allocation, 0, &pool, nullptr, &least, &most);
  return pool != nullptr ? activate(pool, caps, size, least, most) : nullptr;
}

}  // namespace

void FramePool::take_offer(GstQuery* allocation) {
  pool_.reset();
  offer_.reset(gst_query_get_n_allocation_pools(allocation) > 0 ? gst_query_copy(allocation) : nullptr);
}

void FramePool::Deactivate::operator()(GstBufferPool* pool) const {
  gst_buffer_pool_set_active(pool, FALSE);
  gst_object_unref(pool);
}

Buffer FramePool::acquire(std::size_t size) {
  if (size > G_MAXUINT)
    throw Error("A buffer of more than 4 GiB is needed. Send the input in smaller pieces.");
  if (!pool_ || size > capacity_) {
    pool_.reset();
    capacity_ = std::max<std::size_t>(size, 1);
    if (offer_) pool_.reset(activate_offered(std::exchange(offer_, nullptr).get(), capacity_));
    if (!pool_) pool_.reset(activate(gst_buffer_pool_new(), nullptr, capacity_, 0, 0));
  }
  GstBuffer* buffer = nullptr;
  // Downstream's pool gives nothing during a flush. The next push reports the flush.
  if (!pool_ || gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr) != GST_FLOW_OK)
    buffer = gst_buffer_new_allocate(nullptr, size, nullptr);
  if (buffer == nullptr) throw Error("There is no memory for a buffer.");
  gst_buffer_set_size(buffer, static_cast<gssize>(size));
  return Buffer(buffer);
}

}  // namespace sdi::gst
