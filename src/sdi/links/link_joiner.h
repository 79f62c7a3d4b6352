#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/raster/fault.h"
#include "sdi/raster/format.h"

namespace sdi {

/// A frame from one cable, or a slice of it, as a Receiver or a LinkSplitter gives it.
struct CableFrame {
  Format format;                        ///< Its packing is that of `bytes`.
  std::span<const std::uint8_t> bytes;  ///< Empty if the cable is lost.
  std::span<const Fault> repairs{};     ///< What its receiver did to it.
  int first_line = 1;                   ///< Of a slice.
};

/// The signal that two or four cables make, going by the formats, payload IDs and words of whole frames.
/// Throws an Error that names two which do not fit.
SDI_API Format joined_format(std::span<const CableFrame> cables);

/// Frames of each cable of a dual-link, dual-stream or 2160-line signal to frames of the whole. No word that
/// came changes but those of the payload ID.
class SDI_API LinkJoiner {
 public:
  /// Throws Error unless the format is that of a whole signal with several links.
  explicit LinkJoiner(const Format& whole);
  LinkJoiner(LinkJoiner&&) noexcept;
  LinkJoiner& operator=(LinkJoiner&&) noexcept;
  ~LinkJoiner();

  const Format& format() const;

  /// Writes a frame of format().frame_bytes() from frames of one time. They are in order from cable A, except
  /// that one whose format names its cable goes in that place.
  ///
  /// What a cable lacks is made up. Link B of a pair gets colour from the samples on either side and an
  /// opaque key, rows and interleaved sub-images get their neighbours, and a quarter or a signal is black.
  /// Returns repairs_of(cables). Throws Error if the frames do not fit the format, or lack link A of a pair.
  Faults join(std::span<const CableFrame> cables, std::span<std::uint8_t> frame);
  /// The same for a slice (see Format::slice_lines()), whose lines each cable that is not lost must hold. A
  /// frame's slices must come in order. Returns the lines.
  LineRange join_lines(std::span<const CableFrame> cables, std::span<std::uint8_t> slice, int first_line);

  /// The repairs of all, by their links in the whole signal. A lost cable lacks all its lines.
  Faults repairs_of(std::span<const CableFrame> cables) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
