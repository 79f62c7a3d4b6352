#pragma once

#include "sdi/rtp/hbrmt.h"

namespace sdi {

/// Cuts frames of words into the payloads of ST 2022-6 datagrams.
class HbrmtPacketizer {
 public:
  /// The ST 2022-6 header and the words, without the RTP header.
  static constexpr std::size_t kBytes = kHbrmtHeaderBytes + kHbrmtPayloadBytes;

  /// Throws Error if ST 2022-6 has no code for the format.
  explicit HbrmtPacketizer(const Format& format);

  const Format& format() const { return format_; }
  std::size_t datagrams() const { return cut_.datagrams; }
  /// The time from the start of a frame to the first word of a datagram.
  double seconds_to(std::size_t datagram) const;

  /// Writes kBytes for one datagram of `frame`, which is format().frame_bytes() long.
  void write(ConstBytes frame, std::uint8_t frame_count, std::size_t datagram, std::uint8_t* out) const;

 private:
  Format format_;
  HbrmtCode code_{};
  HbrmtCut cut_;
};

}  // namespace sdi
