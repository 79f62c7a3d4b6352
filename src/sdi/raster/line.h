#pragma once

#include <array>
#include <bit>
#include <cstddef>

#include "sdi/raster/multiplex.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Where the parts of one link's line begin: EAV, line number and CRC if any, blanking, SAV, active words.
struct LineLayout {
  explicit LineLayout(const Format& format)
      : lanes(format.lanes),
        numbered(format.has_line_numbers()),
        timing_words(4 * lanes),
        words_per_sample(multiplex_of(format).words_per_sample),
        words(words_per_sample * format.raster().total_samples),
        hanc(timing_words * (numbered ? 2 : 1)),
        active(words - words_per_sample * format.raster().active_samples),
        sav(active - timing_words) {}

  std::size_t active_words() const { return words - active; }

  // Two words of each for the C stream and two for Y (BT.1120 Part 2 §4.1).
  static constexpr std::size_t kLineNumber = 8;
  static constexpr std::size_t kCrc = 12;

  std::size_t lanes;
  bool numbered;
  std::size_t timing_words;
  std::size_t words_per_sample;
  std::size_t words;
  std::size_t hanc;
  std::size_t active;
  std::size_t sav;
};

struct WovenWords;

/// A view of one line, with the links apart. Link 0 is link A, or the only link.
template <class W>
struct BasicLine {
  int number = 0;
  int links = 1;
  const LineLayout* layout = nullptr;
  std::array<W*, kMaxLinks> starts{};
  WovenWords* woven = nullptr;  ///< If set, the active words are there, and not in active().

  std::span<W> words(int link = 0) const { return {starts[link], layout->words}; }
  std::span<W> eav(int link = 0) const { return words(link).first(layout->timing_words); }
  std::span<W> hanc(int link = 0) const {
    return words(link).subspan(layout->hanc, layout->sav - layout->hanc);
  }
  std::span<W> sav(int link = 0) const { return words(link).subspan(layout->sav, layout->timing_words); }
  std::span<W> active(int link = 0) const { return words(link).subspan(layout->active); }

  BasicLine<const Word> read_only() const {
    return {number, links, layout, std::bit_cast<std::array<const Word*, kMaxLinks>>(starts), woven};
  }
};

using Line = BasicLine<Word>;
using ConstLine = BasicLine<const Word>;

}  // namespace sdi
