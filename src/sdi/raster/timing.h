#pragma once

#include <array>
#include <optional>

#include "sdi/raster/mode.h"
#include "sdi/raster/word.h"

namespace sdi {

/// F and V of a timing reference (BT.656 Part 1 §2.4).
struct LineFlags {
  bool second_field = false;
  bool blanking = false;

  bool operator==(const LineFlags&) const = default;
};

struct TimingCode {
  LineFlags flags;
  bool is_eav = false;

  bool operator==(const TimingCode&) const = default;
};

constexpr LineFlags flags_of(const Raster& raster, int line) {
  return {raster.second_field.contains(line), !raster.is_active(line)};
}

/// The standard 525-line raster, whose second field runs on into the next frame. No custom raster's does.
constexpr bool is_525(const Raster& raster) {
  return raster.total_lines == 525 && raster.second_field.last == 3;
}

/// Whether a conforming source may send `flags` on `line`. At 525 lines V falls at no fixed place.
bool flags_fit(const Raster& raster, int line, LineFlags flags);

/// The fourth word of a timing reference: 1 F V H P3 P2 P1 P0 0 0 (BT.1120 Table 15).
constexpr Word encode_xyz(TimingCode code) {
  const unsigned f = code.flags.second_field ? 1 : 0;
  const unsigned v = code.flags.blanking ? 1 : 0;
  const unsigned h = code.is_eav ? 1 : 0;
  return static_cast<Word>(0x200U | f << 8 | v << 7 | h << 6 | (v ^ h) << 5 | (f ^ h) << 4 | (f ^ v) << 3 |
                           (f ^ v ^ h) << 2);
}

/// Corrects one wrong bit of the seven and refuses two (BT.1120 Table 16).
std::optional<TimingCode> correct_xyz(Word xyz);

/// The code of an XYZ word that needs no correction. Its two low bits are ignored.
std::optional<TimingCode> exact_xyz(Word xyz);

/// Fills `words` with one timing reference for each of `words.size() / 4` interleaved streams.
void write_timing(Words words, TimingCode code);

/// What was found where a timing reference belongs.
struct TimingReading {
  enum class State { exact, corrected, lost };

  State state = State::lost;
  TimingCode code;
  int first_bad_word = 0;

  bool is_exact_eav() const { return state == State::exact && code.is_eav; }
  bool is_exact_sav() const { return state == State::exact && !code.is_eav; }
};

/// Reads what write_timing() writes.
TimingReading read_timing(ConstWords words);

inline constexpr int kMaxLineNumber = 2047;

/// LN0 and LN1 (BT.1120 Table 22).
constexpr std::array<Word, 2> encode_line_number(int line) {
  const auto number = static_cast<unsigned>(line);
  return {with_inverse_bit9((number & 0x7FU) << 2), with_inverse_bit9((number >> 7) << 2)};
}

/// The line number, or 0 if the words hold none.
constexpr int decode_line_number(Word ln0, Word ln1) {
  const int line = ((ln0 >> 2) & 0x7F) | ((ln1 >> 2) & 0xF) << 7;
  const std::array<Word, 2> proper = encode_line_number(line);
  return (ln0 & 0x3FC) == proper[0] && (ln1 & 0x3FC) == proper[1] ? line : 0;
}

}  // namespace sdi
