#pragma once

#include <gst/rtp/gstrtpbasepayload.h>

#include <functional>

#include "gst/glue/element.h"
#include "gst/glue/frame_pool.h"
#include "gst/net/batch.h"
#include "sdi/rtp/rtp_packet.h"

namespace sdi::gst {

/// A payloader that makes many datagrams of each buffer, and spreads them over time. It sends them in batches
/// where downstream takes those, and otherwise in lists.
class RtpPayloader
    : public Subclass<GstRTPBasePayload, GstRTPBasePayloadClass, gst_rtp_base_payload_get_type> {
 public:
  explicit RtpPayloader(GstElement* element);

 protected:
  struct Payload {
    std::size_t size = 0;
    std::uint32_t timestamp = 0;
    bool marker = false;
  };

  /// Datagrams that follow each other at even intervals.
  struct Run {
    std::size_t count = 0;
    std::size_t largest_payload = 0;
    GstClockTime start = 0;
    double interval = 0;    ///< In nanoseconds.
    std::size_t burst = 0;  ///< How many may leave together, or 0 for all.
    /// If false, the base class derives the first RTP timestamp from the PTS, and only the differences
    /// between Payload::timestamp values are used.
    bool has_own_timestamps = true;
    GstClockTime epoch_time = 0;  ///< Of the first. See Batch.
    GstClockTime period = 0;
  };

  /// Writes the payload of datagram `index` of a run. The low half of `sequence` goes in its RTP header.
  using Writer = std::function<Payload(std::size_t index, std::uint32_t sequence, std::uint8_t* to)>;

  static void class_init(Class* klass);

  GstFlowReturn send(const Run& run, const Writer& write);

  /// On the way from READY to PAUSED, and on the way back.
  virtual void start() {}
  virtual void stop() = 0;

 private:
  struct Sending {
    FramePool datagram_pool;
    FramePool batch_pool;
    std::uint32_t sequence = 0;
    std::vector<RtpPacket> headers;  ///< Of what is being pushed.
    bool has_own_timestamps = true;
  };

  GstStateChangeReturn change_state(GstStateChange transition);
  std::size_t write_datagram(std::size_t index, const Writer& write, std::uint8_t* to);
  GstFlowReturn push_batch(const Run& run, std::size_t first, std::size_t end, const Writer& write);
  GstFlowReturn push_list(const Run& run, std::size_t first, std::size_t end, const Writer& write);
  void correct_headers(GstPadProbeInfo* info);

  Sending sending_;
};

}  // namespace sdi::gst
