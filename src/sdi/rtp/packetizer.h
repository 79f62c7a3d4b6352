#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/raster/format.h"

namespace sdi {

/// Cuts frames of words into the payloads of SMPTE ST 2022-6 datagrams. The caller puts an RTP header before
/// each, with a clock of 27 MHz.
///
///     packetizer.push(frame);
///     while (packetizer.ready() > 0) {
///       const bool marker = packetizer.write(payload);
///       ...
///     }
class SDI_API HbrmtPacketizer {
 public:
  /// The ST 2022-6 header and the words, without the RTP header.
  static constexpr std::size_t kBytes = 1384;

  /// A frame of datagrams begins at the EAV of `first_line`. The lines before it end the frame before. Throws
  /// Error if ST 2022-6 has no code for the format, or the raster no such line.
  explicit HbrmtPacketizer(const Format& format, int first_line = 1);
  HbrmtPacketizer(HbrmtPacketizer&&) noexcept;
  HbrmtPacketizer& operator=(HbrmtPacketizer&&) noexcept;
  ~HbrmtPacketizer();

  const Format& format() const;
  /// The time that the words of one datagram take on the wire.
  double seconds_each() const;

  /// The header's count of frames, for the next payload. It begins at 0.
  std::uint8_t frame_count() const;
  void set_frame_count(std::uint8_t count);

  /// Takes a whole frame, or a frame's next lines (see Format::slice_lines()). They must last until ready()
  /// is 0. Throws Error if they are not whole lines, or if ready() is not 0 yet.
  void push(std::span<const std::uint8_t> lines);
  /// The stream has ended. If `first_line` is not 1, this completes the last frame of datagrams.
  void finish();
  /// The frame that has begun will not be completed. The next lines begin with line 1.
  void restart();

  /// How many payloads can be written now, up to the end of a frame of datagrams.
  std::size_t ready() const;
  /// When the next payload's first word is due, from the start of the last lines to be pushed. It is negative
  /// if that word came with earlier lines.
  double seconds_to_next() const;
  /// Writes the next payload. True if it ends a frame, and so takes the RTP marker. Throws Error if none is
  /// ready.
  bool write(std::span<std::uint8_t, kBytes> payload);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
