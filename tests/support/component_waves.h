// J.182 waveforms made and measured from the Recommendation's numbers, with none of the library's code.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi::test {

/// Interleaved Y', P'B and P'R, in volts.
using Wave = std::vector<float>;

inline ConstBytes wave_bytes(const Wave& wave) {
  return {reinterpret_cast<const std::uint8_t*>(wave.data()), wave.size() * sizeof(float)};
}

/// One period of the HD pixel clock at 60 Hz, in microseconds.
inline constexpr double kHdClock = 1 / 74.25;

/// A flat colour, with Gaussian edges. Times are microseconds.
struct WaveSpec {
  /// "480i" or "480p" at 59.94 Hz; "720p", "1080i" or "1080p" at 60 Hz; "576i", "576p", "720p50", "1080i50",
  /// "1080p25", "1080p30" or "240p".
  static WaveSpec of(const std::string& system);

  int rate = 0;
  int first_line = 1;
  int line_count = 0;

  int lines = 0;
  double line = 0;
  double lead = 0;  ///< From the first sample to 0H.
  bool is_interlaced = false;
  std::array<std::pair<int, int>, 2> picture_lines{};
  double sync = 0;
  double positive_sync = 0;  ///< 0 for bi-level sync.
  double rise = 0;
  double vertical_rise = 0;
  double blanking_rise = 0;
  double picture_start = 0;
  double front_porch = 0;
  double last_front_porch = 0;  ///< On the last line of the picture.

  int broad_line = 1;
  int broad_halves = 0;
  double broad_start = 0;
  double broad_end = 0;
  int halves_before = 0;  ///< Equalising or mid-line pulses before and after the broad ones.
  int halves_after = 0;
  double width_before = 2.3;
  double width_after = 2.3;
  double mid_line_error = 0;

  double low = -0.3;
  double high = 0.3;
  std::array<double, 3> colour{0.35, -0.175, 0.175};
  std::array<double, 3> delay{};

  /// As at 240p: vertical sync comes once in `lines`, but with the mid-line pulses of interlace.
  bool has_one_field = false;

  Wave make() const;
  /// Adds a pulse to the line that is number `index` of the wave, from 0.
  void add(Wave& wave, int index, int channel, double start, double end, double volts) const;

 private:
  /// The pulses of that half of a line, which starts at `time`.
  void add_sync(Wave& wave, int number, int half, double time) const;
};

struct WaveFaults {
  double gain = 1;
  std::array<double, 3> offset{};
  double hum = 0;    ///< Peak volts at 60 Hz.
  double noise = 0;  ///< Root mean square volts.
};

void impair_wave(Wave& wave, int rate, const WaveFaults& impairments);
Wave wave_in(ConstBytes bytes);

/// The positions from `first` to `last` at which a channel passes `level`, by straight lines between samples.
std::vector<double> wave_crossings(const Wave& wave, int channel, double level, double first, double last);
/// The amplitude of the sine with `cycles` to a sample.
double wave_amplitude(const Wave& wave, int channel, double cycles, std::size_t first, std::size_t count);

/// Three planes of 10-bit codes, with sines up to `cycles` a sample that differ from row to row.
std::vector<Word> sine_planes(int width, int height, double cycles);
/// Of three planes of 10-bit codes, without the columns that blanking shapes.
double planes_psnr(ConstBytes expected, ConstBytes actual, int width);
/// The rows in which three such planes differ.
std::vector<int> differing_rows(ConstBytes expected, ConstBytes actual, int width);

}  // namespace sdi::test
