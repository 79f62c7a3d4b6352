#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/anc/placed_packet.h"
#include "sdi/picture/picture.h"
#include "sdi/raster/format.h"

namespace sdi {

/// What goes into one frame.
struct FrameContent {
  ConstPicture picture;
  bool is_widescreen = false;  ///< For the payload ID.
  bool payload_id = true;
  bool edh = true;  ///< In SD.
  std::span<const PlacedPacket> packets{};
  ConstPictureExtras extras{};
};

/// Pictures to frames of words.
class SDI_API Encoder {
 public:
  /// Throws Error if the format is not valid.
  explicit Encoder(const Format& format);
  Encoder(Encoder&&) noexcept;
  Encoder& operator=(Encoder&&) noexcept;
  ~Encoder();

  const Format& format() const;

  /// Writes the stream's next frame, of format().frame_bytes(). Throws Error if the content does not fit.
  /// Returns the packets that were left out, for want of room or because they hold reserved codes.
  PlacedPackets encode(const FrameContent& content, std::span<std::uint8_t> frame);

  // The same in slices, which stay in the processor's cache for whatever comes next.
  /// The pictures and packets of `content` must last until end_frame().
  void begin_frame(const FrameContent& content);
  /// Writes the frame's next lines, as many as `slice` holds (see Format::slice_lines()), and returns them.
  LineRange encode_lines(std::span<std::uint8_t> slice);
  PlacedPackets end_frame();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
