#pragma once

#include "sdi/j182/identification.h"
#include "sdi/j182/rows.h"
#include "sdi/j182/wave_format.h"

namespace sdi::j182 {

/// Makes the three waveforms of a system from pictures. Sync and blanking are computed at each output sample,
/// so their edges have the same shape and place at every rate.
class Generator {
 public:
  /// `System::whole_clock()` stands for the pixel clock itself. Throws Error if the rate is lower.
  Generator(const System& system, Levels levels, const WaveFormat& format);

  /// What ID-1 or WSS says in SD, if it is to be sent.
  std::optional<Aspect> aspect;

  /// How many samples of the present frame come before those of `line`, which may be one past the last.
  std::int64_t samples_before(int line) const;

  /// Writes the samples of `lines`. Throws Error if the picture or the memory has the wrong size.
  void render(const Source& picture, LineRange lines, Bytes to);

  /// Moves on. Unless the rate is a multiple of the frame rate, each frame starts at another phase.
  void next_frame();

 private:
  /// The output samples of one line.
  struct Stretch {
    double start;  ///< The time of the first, from 0H.
    int count;
  };

  /// In samples, from the start of the frame to its first sample.
  double lag() const;
  int first_from(const Stretch& stretch, double time) const;
  void draw_picture(const Stretch& stretch, Interval gate, const Source& picture, int row);
  /// Calls `apply(index, weight)` on the edges of a pulse, and returns the range of indexes between them.
  template <class Apply>
  std::pair<int, int> shape(const Stretch& stretch, Interval pulse, double rise, Apply apply) const;
  void add_pulse(const Stretch& stretch, Interval pulse, double rise, double volts);
  void add_pulses(const Stretch& stretch, int line);

  const System* system_;
  Volts volts_;
  WaveFormat format_;
  /// A frame lasts `frame_ticks_ / rate.num` samples. Its start lies `phase_` such ticks after a sample.
  std::int64_t frame_ticks_;
  std::int64_t phase_ = 0;
  double step_;  ///< Clocks to an output sample.
  RowSampler sampler_;
  std::optional<RowResampler> resampler_;  ///< Unless the rate is the pixel clock.
  Rows row_;                               ///< At the pixel clock, on its way to another rate.
  Rows line_;
  std::vector<Pulse> pulses_;
};

}  // namespace sdi::j182
