#pragma once

#include <span>
#include <string_view>

#include "sdi/api.h"
#include "sdi/raster/mode.h"

namespace sdi::j182 {

/// Systems of one scanning have the same sync pulses.
enum class Scanning { i480, p480, i1080, p720, i576, p576, p1080 };

/// A row of J.182's Table II.1 or III.1, or its like. Times are in pixel clocks, T. A line starts where the
/// digital one does.
struct System {
  std::string_view name;  ///< Such as "1080i5994".
  Scanning scanning = Scanning::i480;
  Rational rate;    ///< Frames a second.
  int samples = 0;  ///< Of a whole line.
  int lines = 0;    ///< Of a whole frame.
  int width = 0;    ///< Of the picture.
  int height = 0;
  int zero_h = 0;    ///< The sample on which 0H falls.
  int terminal = 0;  ///< The lowest marking of a D connector that carries it (Table IV.7); 0 if none does.

  /// HD has tri-level sync, and SD bi-level.
  bool is_hd() const { return height > 576; }
  /// Whether J.182 defines its waveform.
  bool is_in_j182() const { return terminal >= 1 && terminal <= 4; }
  /// 240p and 288p send the first field of an interlaced scanning over and over. They are read, never made.
  bool is_single_field() const { return height < 480; }
  bool is_interlaced() const {
    return !is_single_field() &&
           (scanning == Scanning::i480 || scanning == Scanning::i576 || scanning == Scanning::i1080);
  }
  /// Whether the level sets of Appendix I apply.
  bool has_525_lines() const { return scanning == Scanning::i480 || scanning == Scanning::p480; }
  double field_lines() const { return lines / (is_interlaced() ? 2.0 : 1.0); }
  Matrix matrix() const { return is_hd() ? Matrix::bt709 : Matrix::bt601; }
  /// In hertz.
  double line_rate() const { return rate.value() * lines; }
  double clock() const { return line_rate() * samples; }
  /// The pixel clock to the nearest hertz.
  int whole_clock() const { return static_cast<int>((2LL * rate.num * lines * samples / rate.den + 1) / 2); }
  double clocks(double microseconds) const { return microseconds * 1e-6 * clock(); }

  /// From 0H to the first sample of a picture `picture_width` wide.
  int picture_start(int picture_width) const { return samples - zero_h - (width + picture_width) / 2; }
};

/// Every system; those of J.182 come first. The rows last as long as the program.
SDI_API std::span<const System> systems();

/// Pictures in SD may be this wide too (Table II.1).
inline constexpr int kNarrowWidth = 704;

/// Null if there is none that can be made. Where two fit, it is the interlaced one.
SDI_API const System* find_system(int width, int height, Rational rate);

/// The system with the same lines as `system` but that scan, and nearest to `field_lines`. It is `system` if
/// there is none. Only vertical sync tells such systems apart.
SDI_API const System& with_scan(const System& system, bool is_interlaced, double field_lines = 0);

}  // namespace sdi::j182
