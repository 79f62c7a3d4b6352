#include "gst/sdi/codecs/decoder_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/colorimetry.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/codecs/picture_caps.h"
#include "gst/sdi/common/mode_property.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/row_map.h"
#include "sdi/raster/resemblance.h"

namespace sdi::gst {
namespace {

/// The SD values are those of GStreamer's DeckLink elements.
std::string aspect_ratios(const Mode& mode, std::optional<bool> is_widescreen) {
  if (mode.is_custom() || mode.raster.active_samples % 2048 == 0) return "1/1";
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

Format as_decoded(const Format& format) {
  return format.link == Link::single ? format : format.seen_as_single_link();
}

/// GStreamer's bt601 has the primaries of 525 lines. It is offered second at 625 lines, since pipelines
/// commonly ask for it there too.
std::string colorimetry_list(const Format& format) {
  const Colour colour = format.colour.value_or(Colour{});
  const std::string own = colorimetry_of(format.mode, colour, false);
  const bool has_other_name =
      format.mode.family == Family::bt656 && colour == Colour{} && own != GST_VIDEO_COLORIMETRY_BT601;
  return has_other_name ? fmt::format("{{ \"{}\", bt601 }}", own) : fmt::format("\"{}\"", own);
}

Caps offered_pictures(const Format& format, std::span<const int> heights, std::optional<bool> is_widescreen,
                      bool has_key_pad) {
  const Mode& mode = format.mode;
  std::vector<PixelFormat> formats = pixel_formats_for(format.mapping);
  if (has_eight_bits(format.packing))
    std::ranges::stable_partition(formats, [](PixelFormat pixels) { return traits_of(pixels).depth == 8; });
  if (has_key_pad) {
    std::ranges::stable_partition(formats, [](PixelFormat pixels) { return !traits_of(pixels).has_alpha; });
  }
  const std::string colours = traits_of(format.mapping).is_rgb
                                  ? ""
                                  : fmt::format("colorimetry=(string){}, ", colorimetry_list(format));
  std::string structures;
  for (const int height : heights) {
    structures += fmt::format(
        "video/x-raw, format={}, width={}, height={}, framerate={}/{}, pixel-aspect-ratio={}, "
        "{}{};",
        format_list(formats), mode.raster.active_samples, height, mode.rate.num, mode.rate.den,
        aspect_ratios(picture_standard(mode), is_widescreen), colours, scan_fields(mode, height));
  }
  return parse_caps(structures);
}

/// HD's payload ID may be wrong or absent, so a downstream that takes only one other colorimetry that an ID
/// could give overrides it. Narrow range is never called full.
void relabel(GstCaps* offered, const GstCaps* downstream, const Format& format) {
  if (format.mode.family != Family::bt1120 || gst_caps_get_size(downstream) == 0) return;
  const GstStructure* const asked = gst_caps_get_structure(downstream, 0);
  const std::optional<Colour> colour = colour_in(asked);
  if (!colour || (colour->is_full_range && !format.is_full_range())) return;
  const char* const text = gst_structure_get_string(asked, "colorimetry");
  if (text == colorimetry_of(format.mode, *colour, false) ||
      std::string_view(text) == GST_VIDEO_COLORIMETRY_BT2020)
    gst_caps_set_simple(offered, "colorimetry", G_TYPE_STRING, text, nullptr);
}

/// RGB comes in the range that downstream asks for, or else in full range. Its transfer function and
/// primaries are the signal's, unless downstream takes no other than its own.
void label_rgb(GstCaps* chosen, const Format& format, const GstCaps* downstream) {
  Colour own = format.colour.value_or(Colour{});
  const std::optional<Colour> asked = colour_in(gst_caps_get_structure(chosen, 0));
  if (asked && asked->transfer == own.transfer && asked->is_bt2020 == own.is_bt2020) return;
  // HDR keeps its codes, which run past white.
  own.is_full_range = own.is_full_range || own.transfer == Transfer::sdr;
  const std::string text = colorimetry_of(format.mode, own, true);
  const Caps labelled(gst_caps_copy(chosen));
  gst_caps_set_simple(labelled.get(), "colorimetry", G_TYPE_STRING, text.c_str(), nullptr);
  if (gst_caps_can_intersect(labelled.get(), downstream))
    gst_caps_set_simple(chosen, "colorimetry", G_TYPE_STRING, text.c_str(), nullptr);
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

std::vector<Format> decodable_alone(std::vector<Format> pairs) {
  std::erase_if(pairs, [](const Format& pair) { return traits_of(pair.mapping).is_rgb; });
  return as_one_link(std::move(pairs), Link::a);
}

Caps choose_picture_caps(const Format& words, std::optional<bool> is_widescreen, bool has_key_pad,
                         const GstCaps* downstream) {
  const Format format = as_decoded(words);
  const Colour colour = format.colour.value_or(Colour{});
  if (colour.is_ictcp) {
    throw NegotiationError(
        fmt::format("The signal is {}, and GStreamer has no name for ICtCp. To have its samples as if they "
                    "were Y'CbCr, put "
                    "video/x-sdi,colorimetry=bt2100-{} before the decoder.",
                    describe(colour), colour.transfer == Transfer::hlg ? "hlg" : "pq"));
  }
  Caps offered = offered_pictures(format, picture_heights(format.mode.raster), is_widescreen, has_key_pad);
  // Heights that include the vertical interval are offered only if downstream takes no other, so a scaler
  // never gets them.
  if (!gst_caps_can_intersect(downstream, offered.get()))
    offered = offered_pictures(format, all_picture_heights(format.mode.raster), is_widescreen, has_key_pad);
  if (!gst_caps_can_intersect(downstream, offered.get())) relabel(offered.get(), downstream, format);
  Caps common = intersect(downstream, offered.get());
  if (gst_caps_is_empty(common.get())) {
    throw NegotiationError(fmt::format(
        "The signal is {} ({}){}, which downstream does not take. Add {} after the decoder.",
        format.mode.name, describe(format.mode),
        format.mapping == Mapping::ycbcr422_10 ? "" : fmt::format(" in {}", name_of(format.mapping)),
        advice(offered.get(), downstream)));
  }
  // Downstream's first structure decides, and our own order decides within it.
  common.reset(gst_caps_truncate(common.release()));
  Caps chosen(gst_caps_fixate(intersect(offered.get(), common.get()).release()));
  if (traits_of(format.mapping).is_rgb) label_rgb(chosen.get(), format, downstream);
  return chosen;
}

Caps decoded_template_caps(std::span<const Format> formats) {
  std::vector<Format> decoded;
  std::ranges::transform(formats, std::back_inserter(decoded), as_decoded);
  return pictures_by_mode(decoded, [](const Mode& mode) {
    if (mode.is_custom()) {
      return std::vector{
          fmt::format("width=[{}, {}, 2], height=[{}, {}], interlace-mode={{ progressive, interleaved }}",
                      kMinCustomSamples, kMaxCustomSamples, kMinCustomActiveLines, kMaxCustomLines)};
    }
    return std::vector{fmt::format("width={}, height={}, interlace-mode={}", mode.raster.active_samples,
                                   height_list(all_picture_heights(mode.raster)),
                                   mode.scan == Scan::interlaced ? "interleaved" : "progressive")};
  });
}

}  // namespace sdi::gst
