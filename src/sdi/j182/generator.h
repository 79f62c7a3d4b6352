#pragma once

#include <memory>
#include <optional>

#include "sdi/j182/identification.h"
#include "sdi/j182/system.h"
#include "sdi/j182/waveform.h"
#include "sdi/raster/word.h"

namespace sdi::j182 {

/// Makes the three waveforms of a system from pictures. Sync and blanking are computed at each output sample,
/// so their edges have the same shape and place at every rate.
class SDI_API Generator {
 public:
  /// `system` is one of systems(). A rate of `system.whole_clock()` stands for the pixel clock itself. Throws
  /// Error if the rate is lower, if there are not three channels, or for 240p or 288p.
  Generator(const System& system, Levels levels, const WaveFormat& format);
  Generator(Generator&&) noexcept;
  Generator& operator=(Generator&&) noexcept;
  ~Generator();

  /// What ID-1 or WSS is to say in SD. At first, neither is sent.
  void set_aspect(std::optional<Aspect> aspect);

  /// How many samples of the present frame come before those of `line`, which counts from 1. For one past the
  /// last line, that is the whole frame.
  std::int64_t samples_before(int line) const;

  /// Writes the samples of `lines` of the present frame, converting the picture's matrix and range. Throws
  /// Error if the picture or the lines do not fit the system, or `to` is too small.
  void render(const Source& picture, LineRange lines, Bytes to);

  /// Moves on. Unless the rate is a multiple of the frame rate, frames differ in phase and by a sample in
  /// length.
  void next_frame();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace sdi::j182
