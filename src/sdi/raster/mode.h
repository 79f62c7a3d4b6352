#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "sdi/api.h"

namespace sdi {

/// Line numbers from `first` to `last`. The range wraps past the end of the frame if `last` is lower.
struct LineRange {
  int first = 0;
  int last = 0;

  constexpr bool empty() const { return first == 0; }
  constexpr bool contains(int line) const {
    return first <= last ? line >= first && line <= last : line >= first || line <= last;
  }
  bool operator==(const LineRange&) const = default;
};

/// The geometry of a frame: in a Mode the picture's, and from Format::raster() the wire's.
/// Lines count from 1 and begin at EAV.
struct Raster {
  int active_samples = 0;
  int total_samples = 0;
  int total_lines = 0;
  LineRange second_field;                ///< F = 1. Empty in a progressive raster.
  std::array<LineRange, 2> active;       ///< V = 0, in each field.
  int top_field = 0;                     ///< The field, 0 or 1, that holds the highest active line.
  std::array<int, 2> switching_lines{};  ///< SMPTE RP 168; 0 where there is none.

  constexpr bool has_two_fields() const { return !second_field.empty(); }
  constexpr bool is_active(int line) const { return active[0].contains(line) || active[1].contains(line); }
  constexpr int active_lines() const {
    int lines = 0;
    for (const LineRange& range : active) lines += range.empty() ? 0 : range.last - range.first + 1;
    return lines;
  }
  bool operator==(const Raster&) const = default;
};

struct Rational {
  int num = 0;
  int den = 1;

  constexpr double value() const { return static_cast<double>(num) / den; }
  constexpr bool operator==(const Rational& other) const {
    return 1LL * num * other.den == 1LL * other.num * den;
  }
};

/// `segmented` is PsF: a progressive picture sent as two fields.
enum class Scan { interlaced, segmented, progressive };

enum class Matrix { bt601, bt709, bt2020, smpte240m, fcc };

/// BT.656 has one multiplex of C and Y. BT.1120 has two streams, each with its own timing references.
enum class Family { bt656, bt1120 };

struct Mode {
  std::string_view name;
  Family family = Family::bt656;
  Raster raster;
  Rational rate;  ///< Pictures a second, never fields.
  Scan scan = Scan::progressive;
  Matrix matrix = Matrix::bt601;

  constexpr bool is_custom() const { return name == "custom"; }
  /// 1080p50, 59.94 and 60 need 3 Gb/s, or two links.
  constexpr bool is_double_rate() const {
    return !is_custom() && raster.total_lines == 1125 && rate.num > 30 * rate.den;
  }
  bool operator==(const Mode&) const = default;
};

/// Every standard mode. The usual mode of each family comes first.
SDI_API std::span<const Mode> standard_modes();

SDI_API std::optional<Mode> find_mode(std::string_view name);

inline constexpr int kMinCustomSamples = 16;
inline constexpr int kMinCustomActiveLines = 8;
inline constexpr int kMaxCustomSamples = 8192;
inline constexpr int kMaxCustomLines = 4400;

/// A mode for a raster that no standard defines. Throws Error if the raster is impossible or too large.
SDI_API Mode custom_mode(Family family, const Raster& raster, Rational rate);

}  // namespace sdi
