#pragma once

#include <gst/base/gstaggregator.h>

#include <optional>

#include "gst/sdi/anc/pcm.h"
#include "sdi/anc/placed_packet.h"
#include "sdi/audio/schedule.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

/// The running time of `time` on a pad, which is negative before its segment.
std::optional<GstClockTimeDiff> running_time_on(GstAggregatorPad* pad, GstClockTime time);

/// Hides the most latency that upstream can bear. A live appsrc says none, and GstAggregator would then take
/// the stream for one that is not live, and wait for ever on a pad that has nothing to say.
void ignore_latency_limit(GstPad* sink);

/// The part of running time that one frame covers.
struct FrameSlot {
  GstClockTimeDiff start = 0;
  GstClockTimeDiff end = 0;
  std::int64_t number = 0;  ///< In the Cadence.
  std::int64_t first_sample = 0;
  int samples = 0;

  /// The slot of a frame at `time`. Unless that is half a frame or more from where `previous` ends, its
  /// samples follow on, so that jitter loses and doubles none.
  static FrameSlot at(std::optional<GstClockTimeDiff> time, Rational rate,
                      const std::optional<FrameSlot>& previous);
};

/// Cuts the buffers of an audio pad into frames, by their timestamps.
class AudioInput {
 public:
  struct Counts {
    guint64 silent = 0;
    guint64 dropped = 0;
  };

  /// Throws NegotiationError unless the caps are of audio.
  void set_caps(const GstCaps* caps);
  const std::optional<GstAudioInfo>& info() const { return info_; }

  /// Takes what the pad holds for `slot`. True once no more can come for it. A buffer that reaches past the
  /// slot stays in the pad, so nothing piles up here.
  bool gather(GstAggregatorPad* pad, const FrameSlot& slot, GstClockTime tolerance);
  /// Ends the slot. The samples are interleaved, silent where none came, and good until the next gather().
  std::span<const std::int32_t> finish(const FrameSlot& slot);
  /// Samples of each channel, since the last call.
  Counts take_counts();
  void flush();

 private:
  void open(const FrameSlot& slot);
  std::int64_t position_of(GstAggregatorPad* pad, GstBuffer* buffer, const FrameSlot& slot,
                           GstClockTime tolerance) const;
  void copy(GstBuffer* buffer, std::int64_t position, std::int64_t size, const FrameSlot& slot);

  std::optional<GstAudioInfo> info_;
  std::vector<std::int32_t> samples_;
  bool is_open_ = false;
  std::int64_t filled_ = 0;
  /// Of the buffer at the head of the pad, once it has been looked at.
  std::optional<std::int64_t> position_;
  std::int64_t used_ = 0;
  std::optional<std::int64_t> next_position_;
  Counts counts_;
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
