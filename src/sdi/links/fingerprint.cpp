#include "sdi/links/fingerprint.h"

#include <algorithm>
#include <cstdlib>

#include "sdi/links/whole_signal.h"
#include "sdi/words/frame_lines.h"

namespace sdi {
namespace {

/// Where the slope changes by more than this, their mean may be off by more than noise.
constexpr int kSmoothBend = 16;

/// Where a link's samples lie from the points that are estimated, which are those of the last link.
struct Stencil {
  std::size_t across = 0;  ///< Words to the next sample of a kind, if the links share rows.
  bool has_rows_between = false;
  bool is_left = false;
  bool is_above = false;
  bool adds_green_detail = false;
};

Stencil stencil_of(const Format& whole, int link) {
  const MappingTraits traits = traits_of(whole.mapping);
  switch (multiplex_of(whole).sharing) {
    case Sharing::samples:
      return {.across = traits.is_444 ? 4U : 0U,
              .is_left = link == 0,
              .adds_green_detail = link == 0 && traits.is_rgb};
    case Sharing::rows:
      // In the second field of Figure 16 too, link B's row lies between link A's on this line and on the
      // next.
      return {.has_rows_between = true, .is_above = link == 0};
    case Sharing::sub_images:
      // Level A deals 12-bit samples out over several words, which are then no estimate of anything.
      if (!is_interleaved(whole) || traits.depth > kWordBits) return {};
      return {.across = 2 * LineLayout(whole).words_per_sample,
              .has_rows_between = true,
              .is_left = link % 2 == 0,
              .is_above = link < 2};
    default:
      return {};
  }
}

std::int16_t estimate_at(const Stencil& stencil, ConstWords above, ConstWords line, ConstWords below,
                         std::size_t i) {
  const auto at = [](ConstWords words, std::size_t place) { return words[place] & kWordMask; };
  const int own = at(line, i);
  const int right = at(line, i + stencil.across) - own;
  const int down = at(below, i) - own;
  const std::size_t green = i / 4 * 4 + 1;
  const int detail =
      stencil.adds_green_detail ? at(line, green + 2) - (at(line, green) + at(line, green + 4)) / 2 : 0;
  const int bend = std::abs(right + at(line, i - stencil.across) - own) +
                   std::abs(down + at(above, i) - own) + 2 * std::abs(detail);
  const bool is_at_edge = std::max(std::abs(right), std::abs(down)) > kSmoothRange || bend > kSmoothBend;
  const int sample = own + detail + ((stencil.is_left ? right : 0) + (stencil.is_above ? down : 0)) / 2;
  return static_cast<std::int16_t>(2 * sample + (is_at_edge ? 1 : 0));
}

}  // namespace

bool has_fingerprints(const Format& whole) {
  const Stencil stencil = stencil_of(whole, 0);
  return stencil.across != 0 || stencil.has_rows_between;
}

Fingerprint fingerprint_of(const LinkFrame& frame, const Format& whole, int link, Detail detail) {
  constexpr int kLines = 140;
  constexpr std::size_t kReach = 12;
  const Stencil stencil = stencil_of(whole, link);
  // The steps visit every kind of word that can be estimated, in turn.
  const std::size_t word_step = stencil.has_rows_between ? 9 : 10;
  const Raster raster = whole.raster();
  const int line_step = detail == Detail::every_line ? 1 : raster.total_lines / kLines;
  FrameLines lines(frame.claim.format);
  FrameLines lines_above(frame.claim.format);
  FrameLines lines_below(frame.claim.format);
  Fingerprint samples;
  for (int number = 2; number < raster.total_lines; number += line_step) {
    if (!raster.is_active(number - 1) || !raster.is_active(number + 1)) continue;
    const bool is_missing = frame.lacks(number - 1) || frame.lacks(number) || frame.lacks(number + 1);
    const ConstWords line = lines.read(frame.bytes, number).active();
    const auto beside = [&](FrameLines& reader, int other) {
      return stencil.has_rows_between ? reader.read(frame.bytes, other).active() : line;
    };
    const ConstWords above = beside(lines_above, number - 1);
    const ConstWords below = beside(lines_below, number + 1);
    for (std::size_t i = kReach; i + kReach <= line.size(); i += word_step)
      samples.push_back(is_missing ? kNotReceived : estimate_at(stencil, above, line, below, i));
  }
  samples.shrink_to_fit();
  return samples;
}

}  // namespace sdi
