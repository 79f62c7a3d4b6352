#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/anc/placed_packet.h"
#include "sdi/audio/samples.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// Reads the audio and packets of consecutive frames of words, and checks their EDH.
///
///     const Extractor::Result found = extractor.extract(frame);
///     interleave(found.audio, std::array{1, 2}, found.audio.size(), stereo);
class SDI_API Extractor {
 public:
  struct Result {
    ReceivedAudio audio;
    PlacedPackets packets;  ///< Without audio and packets marked for deletion.
    Faults faults;          ///< Of audio, packets and EDH. A Decoder finds those of the lines.
  };

  /// Throws Error if the format is not valid.
  explicit Extractor(const Format& format);
  Extractor(Extractor&&) noexcept;
  Extractor& operator=(Extractor&&) noexcept;
  ~Extractor();

  const Format& format() const;

  /// Throws Error unless `frame` is one frame long.
  Result extract(std::span<const std::uint8_t> frame);

  // The same in slices (see Format::slice_lines()).
  /// Takes the frame's next lines, and returns them. Throws Error if they are not whole lines of it.
  LineRange extract_lines(std::span<const std::uint8_t> slice);
  /// Lines that did not come are a fault, and their samples are silent.
  Result end_frame();

  /// The next frame does not follow the last one, so checks that span the two are left out.
  void mark_discontinuity();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
