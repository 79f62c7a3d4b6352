#pragma once

#include "sdi/anc/packet_writer.h"
#include "sdi/audio/audio_writer.h"
#include "sdi/codec/checks.h"
#include "sdi/words/frame_lines.h"
#include "sdi/words/line_crc.h"

namespace sdi {

/// Adds audio and packets to consecutive frames of words, in place, and renews their line CRCs and EDH.
class Embedder {
 public:
  struct Result {
    PlacedPackets packets_left_out;
    int samples_left_out = 0;
    bool has_own_payload_id = false;  ///< Set if one among the packets was left out for that reason.
    Faults faults;                    ///< EDH errors in the frame as it came.
  };

  explicit Embedder(const Format& format);

  /// Audio replaces its channels, and a packet those of its type on its line. `audio` may be null.
  /// Throws Error if the frame or the audio does not fit the format.
  Result embed(Bytes frame, const AudioFrame* audio, std::span<const PlacedPacket> packets);
  /// The next frame does not follow the last.
  void mark_discontinuity();

 private:
  bool has_payload_id(ConstBytes frame);
  void write_packets(const Line& line, std::span<const PlacedPacket> packets);
  void remove_replaced(const Line& line, std::span<const PlacedPacket> packets) const;
  void renew_crcs(const Line& line);

  Spaces spaces_;
  Blanking blanking_;
  FrameLines lines_;
  PacketWriter packets_;
  std::optional<AudioWriter> audio_;
  LineChecks checks_;
  EdhWriter edh_writer_;
  /// The bits to flip in the next line's CRCs. A CRC that came in wrong stays wrong.
  std::optional<std::array<CrcWords, kMaxLinks>> crc_changes_;
};

/// Reads the audio and packets of consecutive frames of words, and checks their EDH.
class Extractor {
 public:
  struct Result {
    ReceivedAudio audio;
    PlacedPackets packets;  ///< All but audio, and those marked for deletion.
    Faults faults;
  };

  explicit Extractor(const Format& format);

  /// Throws Error unless `frame` is one frame long.
  Result extract(ConstBytes frame);
  /// The next frame does not follow the last.
  void mark_discontinuity();

 private:
  Spaces spaces_;
  FrameLines lines_;
  LineChecks checks_;
};

}  // namespace sdi
