#pragma once

#include <gst/base/gstaggregator.h>

#include <optional>

#include "gst/sdi/anc/pcm.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/audio/frame_cutter.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

/// The running time of `time` on a pad, which is negative before its segment.
std::optional<GstClockTimeDiff> running_time_on(GstAggregatorPad* pad, GstClockTime time);

/// Hides the most latency that upstream can bear. A live appsrc says none, and GstAggregator would then take
/// the stream for one that is not live, and wait for ever on a pad that has nothing to say.
void ignore_latency_limit(GstPad* sink);

/// The buffers of an audio pad, on their way into frames.
class AudioInput {
 public:
  /// Throws NegotiationError unless the caps are of audio.
  void set_caps(const GstCaps* caps);
  const std::optional<GstAudioInfo>& info() const { return info_; }

  /// Takes what the pad holds for `slot`. True once no more can come for it. A buffer that reaches past the
  /// slot stays in the pad, so nothing piles up here.
  bool gather(GstAggregatorPad* pad, const FrameSlot& slot, GstClockTime tolerance);

  FrameCutter cutter;

 private:
  std::optional<GstAudioInfo> info_;
};

/// Collects the packets of an ST 2038 pad for each frame. Late ones go with the next frame that leaves.
class PacketInput {
 public:
  void set_caps(const GstCaps* caps);
  /// True once no more can come for `slot`.
  bool gather(GstAggregatorPad* pad, const FrameSlot& slot, const Format& format);
  void flush();

  PlacedPackets packets;
  Faults faults;

 private:
  bool has_whole_frames_ = false;
};

}  // namespace sdi::gst
