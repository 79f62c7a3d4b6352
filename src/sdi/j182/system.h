#pragma once

#include <span>
#include <vector>

#include "sdi/picture/picture.h"

namespace sdi::j182 {

/// In the order in which Table IV.7 adds them.
enum class Scanning { i480, p480, i1080, p720 };

/// The level sets of Table 1. They differ at 480 lines only.
enum class Levels { appendix_ii, appendix_i, appendix_i_setup };

/// A row of Table II.1 or III.1. Times are in pixel clocks, T. A line starts where the digital one does.
struct System {
  std::string_view name;
  Scanning scanning = Scanning::i480;
  Rational rate;  ///< Frames a second.
  int samples = 0;
  int lines = 0;
  int width = 0;
  int height = 0;
  int zero_h = 0;  ///< The sample on which 0H falls.

  bool is_hd() const { return height > 480; }
  bool is_interlaced() const { return scanning == Scanning::i480 || scanning == Scanning::i1080; }
  Matrix matrix() const { return is_hd() ? Matrix::bt709 : Matrix::bt601; }
  double line_rate() const { return rate.value() * lines; }
  double clock() const { return line_rate() * samples; }
  /// The pixel clock as caps give it.
  int whole_clock() const;
  double clocks(double microseconds) const { return microseconds * 1e-6 * clock(); }

  /// From 0H to the first sample of a picture `picture_width` wide.
  int picture_start(int picture_width) const { return samples - zero_h - (width + picture_width) / 2; }
  /// The width of bi-level sync, or of each half of tri-level sync.
  double sync_width() const;
  /// Of every edge, from 10% to 90%.
  double rise_time() const;
  /// The half lines in a field that have a broad pulse.
  int broad_halves() const;
  /// The line on which a field's broad pulses start. Those of the second field start in the middle of it.
  int first_broad_line(int field) const;
};

std::span<const System> systems();

/// 704 samples at 480 lines (Table II.1).
inline constexpr int kNarrowWidth = 704;

/// Null if J.182 has no such system.
const System* find_system(int width, int height, Rational rate);

/// Relative to blanking.
struct Volts {
  double black;
  double white;
  double sync;  ///< The depth of the pulse, as a positive number.
};

Volts volts_of(const System& system, Levels levels);

/// P'B and P'R span this in every system.
inline constexpr double kColourDifferenceVolts = 0.7;

/// Between 50% points, from 0H.
struct Interval {
  double start = 0;
  double end = 0;
};

struct Pulse {
  Interval time;
  int polarity = -1;
};

/// Replaces `pulses` with the sync pulses of a line.
void sync_pulses(const System& system, int line, std::vector<Pulse>& pulses);

/// The part of a line that is not blanked. Empty in vertical blanking.
Interval unblanked(const System& system, int line);

/// For each line from 1, the row that it carries or -1. Element 0 is unused.
std::vector<int> rows_by_line(const System& system, FieldOrder order);

}  // namespace sdi::j182
