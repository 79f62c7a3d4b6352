#include "sdi/raster/mode.h"

#include <fmt/core.h>

#include "sdi/raster/resemblance.h"

namespace sdi {
namespace {

// BT.656 Table 1.
constexpr Raster k625{720, 864, 625, {313, 625}, {{{23, 310}, {336, 623}}}, 0, {6, 319}};
constexpr Raster k525{720, 858, 525, {266, 3}, {{{20, 263}, {283, 525}}}, 0, {10, 273}};

// BT.1120 Part 1, Table 3.
constexpr Raster k1035{1920, 2200, 1125, {564, 1125}, {{{41, 557}, {603, 1120}}}, 1, {7, 569}};
constexpr Raster k1152{1920, 2304, 1250, {626, 1250}, {{{45, 620}, {670, 1245}}}, 0, {0, 0}};

// BT.1120 Part 2, Table 13.
constexpr Raster fields_1080(int samples) {
  return {1920, samples, 1125, {564, 1125}, {{{21, 560}, {584, 1123}}}, 0, {7, 569}};
}
constexpr Raster frames_1080(int samples) { return {1920, samples, 1125, {}, {{{42, 1121}, {}}}, 0, {7, 0}}; }

// SMPTE ST 296.
constexpr Raster frames_720(int samples) { return {1280, samples, 750, {}, {{{26, 745}, {}}}, 0, {7, 0}}; }

// SMPTE ST 2048-2 keeps the lines and clocks of 1920 samples, and shortens the blanking.
constexpr Raster wide(Raster raster) {
  raster.active_samples = 2048;
  return raster;
}

// The picture's own raster, which no wire has: each of four sub-images travels as `quarter`.
constexpr Raster doubled(const Raster& quarter) {
  return {2 * quarter.active_samples, 2 * quarter.total_samples, 2250, {}, {{{83, 2242}, {}}}};
}

constexpr Rational k2398{24000, 1001};
constexpr Rational k2997{30000, 1001};
constexpr Rational k4795{48000, 1001};
constexpr Rational k5994{60000, 1001};

constexpr Mode hd(std::string_view name, const Raster& raster, Rational rate, Scan scan) {
  return {name, Family::bt1120, raster, rate, scan, Matrix::bt709};
}

// New modes go at the end: their places are the values of the elements' `mode` properties.
constexpr std::array kModes{
    Mode{"625i50", Family::bt656, k625, {25}, Scan::interlaced, Matrix::bt601},
    Mode{"525i5994", Family::bt656, k525, k2997, Scan::interlaced, Matrix::bt601},
    hd("1080i50", fields_1080(2640), {25}, Scan::interlaced),
    hd("1080i5994", fields_1080(2200), k2997, Scan::interlaced),
    hd("1080i60", fields_1080(2200), {30}, Scan::interlaced),
    hd("1080p2398", frames_1080(2750), k2398, Scan::progressive),
    hd("1080p24", frames_1080(2750), {24}, Scan::progressive),
    hd("1080p25", frames_1080(2640), {25}, Scan::progressive),
    hd("1080p2997", frames_1080(2200), k2997, Scan::progressive),
    hd("1080p30", frames_1080(2200), {30}, Scan::progressive),
    hd("1080p50", frames_1080(2640), {50}, Scan::progressive),
    hd("1080p5994", frames_1080(2200), k5994, Scan::progressive),
    hd("1080p60", frames_1080(2200), {60}, Scan::progressive),
    hd("1080psf2398", fields_1080(2750), k2398, Scan::segmented),
    hd("1080psf24", fields_1080(2750), {24}, Scan::segmented),
    hd("1080psf25", fields_1080(2640), {25}, Scan::segmented),
    hd("1080psf2997", fields_1080(2200), k2997, Scan::segmented),
    hd("1080psf30", fields_1080(2200), {30}, Scan::segmented),
    hd("720p50", frames_720(1980), {50}, Scan::progressive),
    hd("720p5994", frames_720(1650), k5994, Scan::progressive),
    hd("720p60", frames_720(1650), {60}, Scan::progressive),
    hd("720p2398", frames_720(4125), k2398, Scan::progressive),
    hd("720p24", frames_720(4125), {24}, Scan::progressive),
    hd("720p25", frames_720(3960), {25}, Scan::progressive),
    hd("720p2997", frames_720(3300), k2997, Scan::progressive),
    hd("720p30", frames_720(3300), {30}, Scan::progressive),
    hd("1035i5994", k1035, k2997, Scan::interlaced),
    hd("1035i60", k1035, {30}, Scan::interlaced),
    // BT.709 Part 1 kept BT.601's coefficients for the 1250-line system.
    Mode{"1152i50", Family::bt1120, k1152, {25}, Scan::interlaced, Matrix::bt601},
    hd("2kdcip2398", wide(frames_1080(2750)), k2398, Scan::progressive),
    hd("2kdcip24", wide(frames_1080(2750)), {24}, Scan::progressive),
    hd("2kdcip25", wide(frames_1080(2640)), {25}, Scan::progressive),
    hd("2kdcip2997", wide(frames_1080(2200)), k2997, Scan::progressive),
    hd("2kdcip30", wide(frames_1080(2200)), {30}, Scan::progressive),
    hd("2kdcip4795", wide(frames_1080(2750)), k4795, Scan::progressive),
    hd("2kdcip48", wide(frames_1080(2750)), {48}, Scan::progressive),
    hd("2kdcip50", wide(frames_1080(2640)), {50}, Scan::progressive),
    hd("2kdcip5994", wide(frames_1080(2200)), k5994, Scan::progressive),
    hd("2kdcip60", wide(frames_1080(2200)), {60}, Scan::progressive),
    hd("2kdcipsf2398", wide(fields_1080(2750)), k2398, Scan::segmented),
    hd("2kdcipsf24", wide(fields_1080(2750)), {24}, Scan::segmented),
    hd("2kdcipsf25", wide(fields_1080(2640)), {25}, Scan::segmented),
    hd("2kdcipsf2997", wide(fields_1080(2200)), k2997, Scan::segmented),
    hd("2kdcipsf30", wide(fields_1080(2200)), {30}, Scan::segmented),
    hd("2160p50", doubled(frames_1080(2640)), {50}, Scan::progressive),
    hd("2160p2398", doubled(frames_1080(2750)), k2398, Scan::progressive),
    hd("2160p24", doubled(frames_1080(2750)), {24}, Scan::progressive),
    hd("2160p25", doubled(frames_1080(2640)), {25}, Scan::progressive),
    hd("2160p2997", doubled(frames_1080(2200)), k2997, Scan::progressive),
    hd("2160p30", doubled(frames_1080(2200)), {30}, Scan::progressive),
    hd("2160p5994", doubled(frames_1080(2200)), k5994, Scan::progressive),
    hd("2160p60", doubled(frames_1080(2200)), {60}, Scan::progressive),
    hd("4kdcip2398", doubled(wide(frames_1080(2750))), k2398, Scan::progressive),
    hd("4kdcip24", doubled(wide(frames_1080(2750))), {24}, Scan::progressive),
    hd("4kdcip25", doubled(wide(frames_1080(2640))), {25}, Scan::progressive),
    hd("4kdcip2997", doubled(wide(frames_1080(2200))), k2997, Scan::progressive),
    hd("4kdcip30", doubled(wide(frames_1080(2200))), {30}, Scan::progressive),
    hd("4kdcip4795", doubled(wide(frames_1080(2750))), k4795, Scan::progressive),
    hd("4kdcip48", doubled(wide(frames_1080(2750))), {48}, Scan::progressive),
    hd("4kdcip50", doubled(wide(frames_1080(2640))), {50}, Scan::progressive),
    hd("4kdcip5994", doubled(wide(frames_1080(2200))), k5994, Scan::progressive),
    hd("4kdcip60", doubled(wide(frames_1080(2200))), {60}, Scan::progressive),
};

bool fields_lie_in_order(const Raster& raster) {
  const auto& [first, second] = raster.active;
  if (first.first < 1 || first.last < first.first) return false;
  if (!raster.has_two_fields()) return second.empty() && first.last <= raster.total_lines;
  const int lead = (first.last - first.first) - (second.last - second.first);
  if (lead != 0 && lead != (raster.top_field == 0 ? 1 : -1)) return false;
  return first.last < raster.second_field.first && raster.second_field.first <= second.first &&
         second.first <= second.last && second.last <= raster.total_lines &&
         raster.second_field.last == raster.total_lines;
}

}  // namespace

std::span<const Mode> standard_modes() { return kModes; }

std::optional<Mode> find_mode(std::string_view name) {
  for (const Mode& mode : kModes) {
    if (mode.name == name) return mode;
  }
  return std::nullopt;
}

Mode custom_mode(Family family, const Raster& raster, Rational rate) {
  if (raster.total_samples > kMaxCustomSamples || raster.total_lines > kMaxCustomLines) {
    throw Error(
        fmt::format("A raster of {} samples by {} lines, blanking included, is past the limit of {} by {}.",
                    raster.total_samples, raster.total_lines, kMaxCustomSamples, kMaxCustomLines));
  }
  if (!fields_lie_in_order(raster) || raster.active_lines() >= raster.total_lines) {
    throw Error("A custom raster needs active lines and blanking lines that fit in its frame.");
  }
  if (raster.active_samples < kMinCustomSamples || raster.active_samples % 2 != 0 ||
      raster.active_lines() < kMinCustomActiveLines) {
    throw Error(
        fmt::format("A picture of {}x{} fits no custom raster: the least is {}x{}, with an even width.",
                    raster.active_samples, raster.active_lines(), kMinCustomSamples, kMinCustomActiveLines));
  }
  if (rate.num <= 0 || rate.den <= 0) throw Error("A custom raster needs a frame rate above zero.");
  const Scan scan = raster.has_two_fields() ? Scan::interlaced : Scan::progressive;
  Mode mode{"custom", family, raster, rate, scan, family == Family::bt656 ? Matrix::bt601 : Matrix::bt709};
  mode.matrix = picture_standard(mode).matrix;
  return mode;
}

}  // namespace sdi
