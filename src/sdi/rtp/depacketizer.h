#pragma once

#include "sdi/receiver/receiver.h"
#include "sdi/rtp/reorderer.h"

namespace sdi {

/// Feeds a Receiver with the words in ST 2022-6 datagrams, which may be lost, doubled or out of order.
/// The receiver's packing must be packed-be. The headers are only a hint to it: the raster decides.
class HbrmtDepacketizer {
 public:
  struct Counts : Reorderer::Counts {
    std::uint64_t datagrams = 0;
    std::uint64_t truncated = 0;
    std::uint64_t invalid = 0;  ///< Not RTP, or too short for their headers.
  };

  /// A missing datagram is waited for as long as `patience_seconds` of signal takes, or without that as long
  /// as sequence numbers allow.
  explicit HbrmtDepacketizer(std::optional<double> patience_seconds = std::nullopt);
  HbrmtDepacketizer(const HbrmtDepacketizer&) = delete;
  HbrmtDepacketizer& operator=(const HbrmtDepacketizer&) = delete;

  /// `rtp` is a whole UDP payload.
  void push(ConstBytes rtp, Receiver& receiver);
  /// Gives up on what is missing. The caller then finishes the receiver.
  void finish(Receiver& receiver);

  Counts counts() const;
  /// What the header of the last datagram to be passed on says.
  const std::optional<Format>& announced() const { return announced_; }

 private:
  void take(const HbrmtDatagram& datagram, int lost_before);
  void fill_loss(int datagrams, bool spans_frames);
  void learn_cut(ConstBytes last_payload);
  int window_for(HbrmtCode code);

  std::optional<double> patience_seconds_;
  Reorderer reorderer_;
  Receiver* receiver_ = nullptr;
  Counts counts_;

  std::optional<HbrmtCode> window_code_;
  int window_ = Reorderer::kLargestWindow;
  HbrmtCode code_{};
  std::optional<Format> announced_;
  std::optional<HbrmtCut> cut_;
  std::optional<std::size_t> place_in_frame_;  ///< Of the next datagram, once a frame's end has been seen.
  std::uint8_t frame_count_ = 0;
  bool has_ended_frame_ = false;
};

}  // namespace sdi
