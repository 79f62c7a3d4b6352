#pragma once

#include <vector>

#include "gst/glue/frame_pool.h"
#include "gst/sdi/common/slices.h"
#include "sdi/audio/frame_cutter.h"
#include "sdi/codec/embedder.h"

namespace sdi::gst {

/// Embeds audio and packets in the buffers of one frame after another. A whole frame is one slice.
class SliceEmbedder {
 public:
  /// A line needs no sample that lies further than this beyond its share of the frame.
  static constexpr int kSamplesAhead = 16;

  explicit SliceEmbedder(const Format& format) : embedder_(format) {}

  const Format& format() const { return embedder_.format(); }
  bool is_open() const { return is_open_; }
  void mark_discontinuity() { embedder_.mark_discontinuity(); }

  /// With no `layout` the frame gets no audio.
  void begin(const FrameSlot& slot, const std::optional<AudioLayout>& layout, FrameCutter& cutter,
             std::span<const PlacedPacket> packets);
  /// Adds to `done` the slices that can leave, which is usually just this one.
  void add(Buffer slice, LineRange lines, FrameCutter& cutter, std::vector<Buffer>& done);
  /// Ends the frame, whole or not.
  Embedder::Result end(FrameCutter& cutter, std::vector<Buffer>& done);

 private:
  Buffer writable(Buffer slice);
  void embed_held(std::vector<Buffer>& done);

  Embedder embedder_;
  FramePool pool_;
  bool is_open_ = false;
  FrameSlot slot_;
  int channels_ = 0;
  std::vector<std::int32_t> samples_;
  std::vector<Buffer> held_;  ///< While the embedder looks ahead.
};

}  // namespace sdi::gst
