#pragma once

#include <span>
#include <vector>

#include "sdi/picture/picture.h"

namespace sdi::j182 {

enum class Scanning { i480, p480, i1080, p720, i576, p576, p1080 };

/// The level sets of Table 1. They differ at 480 lines only.
enum class Levels { appendix_ii, appendix_i, appendix_i_setup };

/// Between 50% points, from 0H.
struct Interval {
  double start = 0;
  double end = 0;
};

/// What the systems of one scanning share. Times are in µs where sync is bi-level, and in clocks where it is
/// tri-level.
struct Timing {
  std::string_view digital_mode;     ///< Of an interlaced one, whose rows lie on the same lines.
  std::array<LineRange, 2> picture;  ///< The lines of each field that are not wholly blanked.
  double sync_width = 0;
  double rise_time = 0;
  int broad_line = 1;
  int broad_halves = 0;
  int halves_before = 0;  ///< Half lines with a pulse of their own, before and after the broad ones.
  int halves_after = 0;

  Interval broad;  ///< With tri-level sync.

  // With bi-level sync.
  double blanking_rise = 0;
  double picture_start = 0;
  double front_porch = 0;
  double equalising_width = 0;
  int ends_in_middle = 0;  ///< The line on which a field's picture does.
  int starts_in_middle = 0;
  double middle_to_picture = 0;
};

/// A row of Table II.1 or III.1, or its like. Times are in pixel clocks, T. A line starts where the digital
/// one does.
struct System {
  std::string_view name;
  Scanning scanning = Scanning::i480;
  Rational rate;  ///< Frames a second.
  int samples = 0;
  int lines = 0;
  int width = 0;
  int height = 0;
  int zero_h = 0;    ///< The sample on which 0H falls.
  int terminal = 0;  ///< The lowest marking of a D connector that carries it (Table IV.7); 0 if none does.

  const Timing& timing() const;
  bool is_hd() const { return height > 576; }
  /// Whether J.182 defines its waveform.
  bool is_in_j182() const { return terminal >= 1 && terminal <= 4; }
  /// 240p and 288p send the first field of an interlaced scanning over and over. They are read, never made.
  bool is_single_field() const { return height < 480; }
  bool has_mid_line_pulses() const { return timing().halves_after > 0; }
  bool is_interlaced() const { return has_mid_line_pulses() && !is_single_field(); }
  /// Whether the level sets of Appendix I apply.
  bool has_525_lines() const { return scanning == Scanning::i480 || scanning == Scanning::p480; }
  double field_lines() const { return lines / (is_interlaced() ? 2.0 : 1.0); }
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
  /// Of the edges of sync and of blanking, from 10% to 90%.
  double rise_time() const;
  double blanking_rise() const;
  /// How far a line's last pulse may reach into the next line. Only that of 1080i50 does.
  double overhang() const;
  /// The half lines in a field that have a broad pulse.
  int broad_halves() const { return timing().broad_halves; }
  /// The line on which a field's broad pulses start. Those of the second field start in the middle of it.
  int first_broad_line(int field) const { return timing().broad_line + field * (lines / 2); }
};

/// Those of J.182 come first.
std::span<const System> systems();

/// 704 samples at 480 lines (Table II.1).
inline constexpr int kNarrowWidth = 704;

/// Null if there is none that can be made. Where two fit, it is the interlaced one.
const System* find_system(int width, int height, Rational rate);

/// The system with the same lines as `system` but that scan, and nearest to `field_lines`. It is `system` if
/// there is none. Only vertical sync tells such systems apart.
const System& with_scan(const System& system, bool is_interlaced, double field_lines = 0);

/// Relative to blanking.
struct Volts {
  double black;
  double white;
  double sync;  ///< The depth of the pulse, as a positive number.
};

Volts volts_of(const System& system, Levels levels);

/// P'B and P'R span this in every system.
inline constexpr double kColourDifferenceVolts = 0.7;

struct Pulse {
  Interval time;
  int polarity = -1;
};

/// Replaces `pulses` with the sync pulses of a line.
void sync_pulses(const System& system, int line, std::vector<Pulse>& pulses);

/// Whether the line has a broad pulse, or follows one that has.
bool is_in_vertical_sync(const System& system, int line);

/// The part of a line that is not blanked. Empty in vertical blanking.
Interval unblanked(const System& system, int line);

/// For each line from 1, the row that it carries or -1. Element 0 is unused.
std::vector<int> rows_by_line(const System& system, FieldOrder order);

}  // namespace sdi::j182
