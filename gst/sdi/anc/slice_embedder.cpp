#include "gst/sdi/anc/slice_embedder.h"

namespace sdi::gst {

void SliceEmbedder::begin(const FrameSlot& slot, const std::optional<AudioLayout>& layout,
                          FrameCutter& cutter, std::span<const PlacedPacket> packets) {
  slot_ = slot;
  channels_ = layout ? layout->channels : 0;
  samples_.assign(static_cast<std::size_t>(slot.samples) * channels_, 0);
  held_.clear();
  if (layout && !layout->map.empty()) cutter.take(slot, slot.samples, channels_, samples_);
  const AudioFrame audio{layout.value_or(AudioLayout{}), slot.number, samples_};
  embedder_.begin_frame(layout ? &audio : nullptr, packets);
  is_open_ = true;
}

void SliceEmbedder::add(Buffer slice, LineRange lines, FrameCutter& cutter, std::vector<Buffer>& done) {
  if (channels_ > 0)
    cutter.take(slot_, slot_.samples * lines.last / format().raster().total_lines + kSamplesAhead, channels_,
                samples_);
  held_.push_back(writable(std::move(slice)));
  if (embedder_.look_ahead(MappedBuffer(held_.back().get(), GST_MAP_READ).bytes())) embed_held(done);
}

Embedder::Result SliceEmbedder::end(FrameCutter& cutter, std::vector<Buffer>& done) {
  is_open_ = false;
  embed_held(done);
  if (channels_ > 0) cutter.finish(slot_);
  return embedder_.end_frame();
}

/// The slice itself if nobody else holds it, and otherwise a copy from the pool.
Buffer SliceEmbedder::writable(Buffer slice) {
  if (gst_buffer_n_memory(slice.get()) == 1 && gst_buffer_is_writable(slice.get()) &&
      gst_buffer_is_all_memory_writable(slice.get()))
    return slice;
  const gsize size = gst_buffer_get_size(slice.get());
  Buffer copy = pool_.acquire(size);
  gst_buffer_extract(slice.get(), 0, MappedBuffer(copy.get(), GST_MAP_WRITE).bytes().data(), size);
  gst_buffer_copy_into(copy.get(), slice.get(), GST_BUFFER_COPY_METADATA, 0, static_cast<gsize>(-1));
  return copy;
}

void SliceEmbedder::embed_held(std::vector<Buffer>& done) {
  for (Buffer& slice : held_) {
    embedder_.embed_lines(MappedBuffer(slice.get(), GST_MAP_READWRITE).bytes());
    done.push_back(std::move(slice));
  }
  held_.clear();
}

}  // namespace sdi::gst
