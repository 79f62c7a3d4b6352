#pragma once

#include "gst/sdi/anc/mux_pad.h"
#include "gst/sdi/anc/pcm.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/audio/frame_cutter.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

inline constexpr std::size_t kMostDoubtedSideBuffers = 32;

/// The buffers of an audio pad, on their way into frames.
struct AudioInput {
  /// Throws NegotiationError unless the caps are of audio.
  void set_caps(const GstCaps* caps);
  /// Takes what the pad holds for `slot`. True once no more can come for it. A buffer that reaches past the
  /// slot stays in the pad, so nothing piles up here.
  bool gather(const FrameSlot& slot, GstClockTime tolerance);
  void flush();

  MuxPad pad{nullptr, 0};
  std::optional<GstAudioInfo> info{};
  FrameCutter cutter{};
};

/// Collects the packets of an ST 2038 pad for each frame. Late ones go with the next frame that leaves.
struct PacketInput {
  void set_caps(const GstCaps* caps);
  /// True once no more can come for `slot`.
  bool gather(const FrameSlot& slot, const Format& format);
  /// Begins the next frame.
  void clear();

  MuxPad pad{nullptr, 0};
  bool has_whole_pictures = false;
  PlacedPackets packets{};
  Faults faults{};
};

}  // namespace sdi::gst
