#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "sdi/anc/placed_packet.h"
#include "sdi/picture/picture.h"
#include "sdi/raster/fault.h"
#include "sdi/raster/format.h"

namespace sdi {

/// What a frame held beside its picture.
struct DecodedFrame {
  Faults faults;
  PlacedPackets packets;  ///< Without audio and packets marked for deletion.
};

/// Whole frames of words to pictures. A Receiver makes whole frames from anything less tidy.
class SDI_API Decoder {
 public:
  /// Throws Error if the format is not valid.
  explicit Decoder(const Format& format);
  Decoder(Decoder&&) noexcept;
  Decoder& operator=(Decoder&&) noexcept;
  ~Decoder();

  const Format& format() const;

  /// Whether the frame's payload ID says 16:9 or 4:3. Nothing if none has come, or it does not say.
  std::optional<bool> is_widescreen(std::span<const std::uint8_t> frame);

  /// Looks in a frame or a slice for the payload ID, on which the next two calls depend. Decoding also does.
  void read_payload_id(std::span<const std::uint8_t> slice, int first_line = 1);
  std::optional<bool> is_widescreen() const;
  /// That of the format if it has one, and otherwise what the payload ID says.
  Colour colour() const;

  /// Fills the pictures, whatever faults the frame has. Throws Error if they or the frame do not fit the
  /// format. Link A of a Y'CbCr pair gives the picture of Format::seen_as_single_link().
  DecodedFrame decode(std::span<const std::uint8_t> frame, const Picture& picture,
                      const PictureExtras& extras = {});

  // The same in slices. The pictures must last until end_frame().
  void begin_frame(const Picture& picture, const PictureExtras& extras = {});
  /// Takes the frame's next lines, and returns them.
  LineRange decode_lines(std::span<const std::uint8_t> slice);
  /// Lines that did not come are a fault, and their rows are as they were.
  DecodedFrame end_frame();

  /// The next frame does not follow the last one, so checks that span the two are left out.
  void mark_discontinuity();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
