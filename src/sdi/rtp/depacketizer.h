#pragma once

#include "sdi/receiver/receiver.h"
#include "sdi/rtp/hbrmt.h"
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
  void push(ConstBytes rtp, Receiver& receiver, const Arrival& arrival = {});
  /// Datagrams that came together cost less if they are pushed together.
  void push(std::span<const ConstBytes> datagrams, Receiver& receiver, const Arrival& arrival);
  /// Gives up on what is missing. The caller then finishes the receiver.
  void finish(Receiver& receiver);

  Counts counts() const;
  /// What the header of the last datagram to be passed on says.
  const std::optional<Format>& announced() const { return announced_; }

  /// Gets the time of the words at a position of the receiver's, however long they have waited here.
  std::function<void(std::int64_t position, std::chrono::nanoseconds)> on_time;
  /// Gets the receiver's position at which a sender begins, or begins again.
  std::function<void(std::int64_t position)> on_start;

 private:
  void take(const Reorderer::Delivery& delivery);
  void bridge(const HbrmtDatagram& next, std::size_t lost);
  std::optional<std::size_t> frames_ended_before(const HbrmtDatagram& next, std::size_t lost) const;
  void break_off(std::size_t lost_bytes);
  void end_words();
  void take_code(HbrmtCode code);
  void learn_cut(ConstBytes last_payload);
  void set_patience(HbrmtCode code);
  void flush();
  Receiver& receiver();

  std::optional<double> patience_seconds_;
  std::optional<HbrmtCode> patience_code_;
  Reorderer reorderer_;
  Receiver* receiver_ = nullptr;
  std::vector<std::uint8_t> gathered_;  ///< For the receiver, which takes long pieces faster.
  std::optional<std::chrono::nanoseconds> time_;
  Counts counts_;

  HbrmtCode code_{};
  std::optional<Format> announced_;
  std::optional<HbrmtCut> cut_;
  std::optional<std::size_t> place_in_frame_;  ///< Of the next datagram, once a frame's end has been seen.
  std::uint8_t frame_count_ = 0;
  std::optional<bool> counts_frames_;  ///< Whether the sender's frame count steps after a marker.
  bool has_words_ = false;
  bool has_ended_frame_ = false;
  std::size_t fill_debt_ = 0;  ///< Lost datagrams that were filled in, less an allowance for each that came.
};

}  // namespace sdi
