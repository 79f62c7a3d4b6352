#include "sdi/receiver/clues.h"

#include <cmath>
#include <set>

#include "sdi/kernels/components.h"
#include "sdi/raster/blanking.h"

namespace sdi {
namespace {

/// At 1080p50 and 60, link B has picture on this line of the vertical blanking (BT.1120 Figure 16).
constexpr int kEarlyPictureLine = 583;
/// And none on this, the last line of the picture.
constexpr int kLastPictureLine = 1123;

bool is_same_level(Word first, Word second) { return ((first ^ second) & 0x3FC) == 0; }

void prefer_by_blanking(std::vector<Format>& formats, const Evidence& evidence, int link) {
  prefer_formats(formats, [&](const Format& format) {
    return std::ranges::equal(blanking_pattern(format, link), evidence.blanking[link], is_same_level);
  });
}

/// Whether every other word of the picture lines, from `first` on, is at `level`.
bool is_stream_at(const Evidence& evidence, std::size_t first, Word level) {
  for (const auto& [number, words] : evidence.sample_lines) {
    for (std::size_t i = first; i < words.size() && number != kEarlyPictureLine; i += 2) {
      if (!is_same_level(words[i], level)) return false;
    }
  }
  return true;
}

/// Whether link B has picture on that line. Nothing if the line was not seen, or holds packets.
std::optional<bool> shows_picture(const Evidence& evidence, int line) {
  const auto found = evidence.sample_lines.find(line);
  if (found == evidence.sample_lines.end() || std::ranges::any_of(found->second, is_reserved))
    return std::nullopt;
  return std::ranges::any_of(found->second, [&](Word word) {
    return std::ranges::count(evidence.blanking[1], word & kWordMask) == 0;
  });
}

/// Whether the picture, read as Cb Y Cr Y, has many colours far out of gamut, as RGB read that way has.
bool defies_colour_difference(const Evidence& evidence) {
  constexpr double kMidGrey = 502;
  constexpr double kWidestSwing = 570;  // To 15% past black or white.
  std::size_t pixels = 0;
  std::size_t impossible = 0;
  for (const auto& [number, words] : evidence.sample_lines) {
    for (std::size_t i = 0; i + 4 <= words.size(); i += 4, ++pixels) {
      const double blue = words[i + 1] + 1.73 * (words[i] - kBlankChroma);
      const double red = words[i + 1] + 1.37 * (words[i + 2] - kBlankChroma);
      if (std::max(std::abs(blue - kMidGrey), std::abs(red - kMidGrey)) > kWidestSwing) ++impossible;
    }
  }
  return 16 * impossible > pixels;
}

void prefer_by_link_b(std::vector<Format>& formats, const Evidence& evidence) {
  const auto& lines = evidence.sample_lines;
  if (shows_picture(evidence, kEarlyPictureLine) == true)
    prefer_formats(formats, [](const Format& format) { return format.pictures_per_frame() == 2; });
  const bool has_parity = std::ranges::all_of(lines, [](const auto& line) {
    return line.first == kEarlyPictureLine ||
           kernels<ComponentKernels>().find_bad_parity(line.second) == line.second.size();
  });
  // A test pattern of one or two levels may have right parity by chance. The blanking then decides.
  std::set<Word> levels;
  for (const auto& [number, words] : lines) {
    for (std::size_t i = 1; i < words.size() && number != kEarlyPictureLine; i += 2) levels.insert(words[i]);
  }
  if (has_parity && levels.size() > 3)
    prefer_formats(formats, [](const Format& format) { return traits_of(format.mapping).depth == 12; });
}

}  // namespace

bool is_sample_line(const Raster& raster, int line) {
  if (line == kEarlyPictureLine || line == kLastPictureLine)
    return raster.total_lines == 1125 && raster.has_two_fields();
  return raster.is_active(line) && line % 16 == 0;
}

void prefer_by_key(std::vector<Format>& formats, const Evidence& evidence) {
  const Format usual = formats.front();
  if ((usual.links != 2 && usual.link != Link::b) || usual.pictures_per_frame() == 2) return;
  const MappingTraits traits = traits_of(usual.mapping);
  const std::size_t first = traits.is_444 ? 1 : 0;
  if (is_stream_at(evidence, first, kBlankLuma) ||
      is_stream_at(evidence, first, absent_key(usual.mode.family)))
    return;
  // The key channel is in use. 1080p50 or 60 is likelier than a key, unless link B fills the last line.
  if (shows_picture(evidence, kLastPictureLine) != true &&
      prefer_formats(formats, [](const Format& format) { return format.pictures_per_frame() == 2; }))
    return;
  prefer_formats(formats, [&](const Format& format) {
    const MappingTraits other = traits_of(format.mapping);
    return other.has_key && other.depth == traits.depth && other.is_444 == traits.is_444;
  });
}

void prefer_by_words(std::vector<Format>& formats, const Evidence& evidence) {
  // Nothing but its payload ID tells a cable of several from a 1080-line signal.
  prefer_formats(formats,
                 [](const Format& format) { return format.link == Link::single || !is_uhd(format.mode); });
  // Never guess a lone HD link B: a single link with slightly wrong blanking looks the same.
  prefer_formats(formats, [](const Format& format) { return format.link != Link::b || format.lanes == 1; });
  // One link of RGB is far rarer than a source that blanks its colour difference at 10h.
  if (formats.front().links * formats.front().lanes <= 2 && !defies_colour_difference(evidence)) {
    prefer_formats(formats, [](const Format& format) {
      return format.link != Link::a || !traits_of(format.mapping).is_rgb;
    });
  }
  prefer_by_blanking(formats, evidence, 0);
  if (formats.front().links == 2) {
    prefer_by_link_b(formats, evidence);
    prefer_by_blanking(formats, evidence, 1);
  }
}

bool has_plain_blanking(const Format& format, const Evidence& evidence) {
  const std::vector plain{kBlankChroma, kBlankLuma};
  bool differs = false;
  for (int link = 0; link < format.links; ++link) {
    if (!std::ranges::equal(evidence.blanking[link], plain, is_same_level)) return false;
    differs |= blanking_pattern(format, link) != plain;
  }
  return differs && format.is_dual_link() && format.lanes == 2;
}

}  // namespace sdi
