#include "gst/sdi/codecs/decoder_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/video_frames.h"
#include "gst/sdi/common/mode_property.h"
#include "sdi/picture/row_map.h"

namespace sdi::gst {
namespace {

/// The SD values are those of GStreamer's DeckLink elements.
std::string aspect_ratios(const Mode& mode, std::optional<bool> is_widescreen) {
  if (mode.is_custom()) return "1/1";
  const int lines = mode.raster.active_lines();
  if (mode.family == Family::bt1120) return fmt::format("{}/{}", 16 * lines, 9 * mode.raster.active_samples);
  const std::string normal = mode.raster.total_lines == 625 ? "12/11" : "10/11";
  const std::string wide = mode.raster.total_lines == 625 ? "16/11" : "40/33";
  if (!is_widescreen) return one_of({normal, wide});
  return *is_widescreen ? wide : normal;
}

std::string scan_fields(const Mode& mode, int height) {
  if (mode.scan != Scan::interlaced) return "interlace-mode=progressive";
  const bool is_top_first = natural_order(mode.raster, height) == FieldOrder::top_first;
  return fmt::format(
      "interlace-mode=interleaved, field-order={}",
      is_top_first ? "{ top-field-first, bottom-field-first }" : "{ bottom-field-first, top-field-first }");
}

Caps offered_pictures(const Format& format, std::optional<bool> is_widescreen) {
  const Mode& mode = format.mode;
  std::array formats = kFormats422;
  if (format.packing == Packing::u8)
    std::ranges::rotate(formats, std::ranges::find(formats, PixelFormat::uyvy));
  std::string structures;
  for (const int height : picture_heights(mode.raster)) {
    structures += fmt::format(
        "video/x-raw, format={}, width={}, height={}, framerate={}/{}, pixel-aspect-ratio={}, "
        "colorimetry=(string){}, {};",
        format_list(formats), mode.raster.active_samples, height, mode.rate.num, mode.rate.den,
        aspect_ratios(mode, is_widescreen), colorimetry_of(mode), scan_fields(mode, height));
  }
  return parse_caps(structures);
}

/// The elements that would bridge the fields on which `offered` and `downstream` disagree.
std::string advice(const GstCaps* offered, const GstCaps* downstream) {
  const auto agree_on = [&](const char* field) {
    const Caps only = parse_caps("video/x-raw");
    gst_caps_set_value(only.get(), field, gst_structure_get_value(gst_caps_get_structure(offered, 0), field));
    return gst_caps_can_intersect(only.get(), downstream);
  };
  std::string elements = "videoconvert";
  if (!agree_on("interlace-mode")) elements += " ! deinterlace";
  if (!agree_on("width") || !agree_on("height") || !agree_on("pixel-aspect-ratio"))
    elements += " ! videoscale";
  if (!agree_on("framerate")) elements += " ! videorate";
  return elements;
}

}  // namespace

Caps choose_picture_caps(const Format& format, std::optional<bool> is_widescreen, const GstCaps* downstream) {
  const Caps offered = offered_pictures(format, is_widescreen);
  Caps common = intersect(downstream, offered.get());
  if (gst_caps_is_empty(common.get())) {
    throw NegotiationError(
        fmt::format("The signal is {} ({}), which downstream does not take. Add {} after the decoder.",
                    format.mode.name, describe(format.mode), advice(offered.get(), downstream)));
  }
  // Downstream's first structure decides, and our own order decides within it.
  common.reset(gst_caps_truncate(common.release()));
  return Caps(gst_caps_fixate(intersect(offered.get(), common.get()).release()));
}

Caps decoded_template_caps(std::span<const Format> formats) {
  const auto fields = [](const Mode& mode) {
    const std::string common = "video/x-raw, format=" + format_list(kFormats422);
    if (mode.is_custom()) {
      return fmt::format(
          "{}, width=[{}, {}, 2], height=[{}, {}], interlace-mode={{ progressive, interleaved }}", common,
          kMinCustomSamples, kMaxCustomSamples, kMinCustomActiveLines, kMaxCustomLines);
    }
    std::vector<std::string> heights;
    for (const int height : picture_heights(mode.raster)) heights.push_back(std::to_string(height));
    return fmt::format("{}, width={}, height={}, interlace-mode={}", common, mode.raster.active_samples,
                       one_of(heights), mode.scan == Scan::interlaced ? "interleaved" : "progressive");
  };
  Caps caps(gst_caps_new_empty());
  for (const Format& format : formats) {
    std::vector<std::string> rates;
    for (const Format& other : formats) {
      if (fields(other.mode) == fields(format.mode))
        rates.push_back(fmt::format("{}/{}", other.mode.rate.num, other.mode.rate.den));
    }
    const std::string rate = format.mode.is_custom() ? "[0/1, 2147483647/1]" : one_of(rates);
    caps.reset(
        gst_caps_merge(caps.release(), parse_caps(fields(format.mode) + ", framerate=" + rate).release()));
  }
  return caps;
}

}  // namespace sdi::gst
