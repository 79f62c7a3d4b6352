#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "sdi/raster/fault.h"
#include "sdi/raster/format.h"

namespace sdi {

/// Room for a frame of one cable, or for a slice of it (see Format::slice_lines()).
struct CableSlice {
  std::span<std::uint8_t> bytes;  ///< Empty if the cable is not wanted.
  int first_line = 1;
};

/// Frames of a dual-link, dual-stream or 2160-line signal to frames of each of its cables. No word changes
/// but those of the payload ID.
class SDI_API LinkSplitter {
 public:
  /// `packings` has one for each cable: two or four. Without any, each link gets a cable in the packing of
  /// `whole`. Throws Error if the signal does not travel on that many cables.
  explicit LinkSplitter(const Format& whole, std::span<const Packing> packings = {});
  LinkSplitter(LinkSplitter&&) noexcept;
  LinkSplitter& operator=(LinkSplitter&&) noexcept;
  ~LinkSplitter();

  const Format& format() const;
  /// From cable A on.
  std::span<const Format> cables() const;

  /// Writes a frame to the memory of each cable that has any. Throws Error if one has the wrong size.
  void split(std::span<const std::uint8_t> frame, std::span<const std::span<std::uint8_t>> cables);
  /// The same in slices, which may be cut differently. It writes the lines that are in all of them, and
  /// returns those. A cable's lines must be written in order.
  LineRange split_lines(std::span<const std::uint8_t> slice, int first_line,
                        std::span<const CableSlice> cables);

  /// Those of a whole frame's faults that befell one cable, from 0, as its own.
  Faults faults_on(int cable, Faults faults) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi
