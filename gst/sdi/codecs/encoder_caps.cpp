#include "gst/sdi/codecs/encoder_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/colorimetry.h"
#include "gst/glue/misfits.h"
#include "gst/glue/video_frames.h"
#include "gst/sdi/codecs/key_settings.h"
#include "gst/sdi/codecs/picture_caps.h"
#include "sdi/anc/payload_id.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/row_map.h"

namespace sdi::gst {
namespace {

std::string scan_list(const Mode& mode) {
  return fmt::format("interlace-mode={{ progressive, {}mixed }}", takes_fields(mode) ? "interleaved, " : "");
}

std::vector<std::string> shapes_of(const Mode& mode, std::initializer_list<std::vector<int>> heights) {
  std::vector<std::string> shapes;
  for (const std::vector<int>& some : heights) {
    if (!some.empty())
      shapes.push_back(fmt::format("{}, width={}, height={}", scan_list(mode), mode.raster.active_samples,
                                   height_list(some)));
  }
  return shapes;
}

/// videoscale takes the nearest height in the first structure. So heights up to the usual one come first (486
/// and 480), and taller ones (487) second, or HD would be scaled to 487 lines.
std::vector<std::string> usual_shapes(const Mode& mode) {
  if (mode.is_custom()) {
    return {fmt::format("{}, width=[{}, {}, 2], height=[{}, {}]", scan_list(mode), kMinCustomSamples,
                        kMaxCustomSamples, kMinCustomActiveLines, kMaxCustomLines)};
  }
  std::array<std::vector<int>, 2> heights;
  const int usual = picture_heights(mode.raster).front();
  for (const int height : picture_heights(mode.raster)) heights.at(height > usual ? 1 : 0).push_back(height);
  return shapes_of(mode, {heights[0], heights[1]});
}

std::vector<std::string> shapes_with_interval(const Mode& mode) {
  return shapes_of(mode, {heights_with_interval(mode.raster)});
}

std::vector<std::string> input_shapes(const Mode& mode) {
  std::vector<std::string> shapes = usual_shapes(mode);
  std::ranges::move(shapes_with_interval(mode), std::back_inserter(shapes));
  return shapes;
}

Caps pictures_in(const Mode& mode, std::vector<Format> formats) {
  std::erase_if(formats, [&](const Format& format) { return format.mode.name != mode.name; });
  return pictures_by_mode(formats, usual_shapes);
}

void merge_into(Caps& caps, Caps more) { caps.reset(gst_caps_merge(caps.release(), more.release())); }

bool fixes(const GstCaps* filter, const char* field, GType type) {
  return filter != nullptr && gst_caps_get_size(filter) > 0 &&
         gst_structure_has_field_typed(gst_caps_get_structure(filter, 0), field, type);
}

/// A source such as videotestsrc, which has not settled on a rate or a scan.
bool is_undecided(const GstCaps* filter) {
  if (filter == nullptr || gst_caps_get_size(filter) == 0) return false;
  return !fixes(filter, "framerate", GST_TYPE_FRACTION) && !fixes(filter, "interlace-mode", G_TYPE_STRING);
}

bool is_444_of_10_bits(const Format& format) {
  return traits_of(format.mapping).is_444 && traits_of(format.mapping).depth == kWordBits;
}

Caps fields_in_natural_order(const std::vector<Format>& formats) {
  const Raster& raster = formats.front().mode.raster;
  const int height = picture_heights(raster).front();
  const bool is_top_first = natural_order(raster, height) == FieldOrder::top_first;
  Caps caps(gst_caps_truncate(pictures_in(formats.front().mode, formats).release()));
  gst_caps_set_simple(caps.get(), "height", G_TYPE_INT, height, "interlace-mode", G_TYPE_STRING,
                      "interleaved", "field-order", G_TYPE_STRING,
                      is_top_first ? "top-field-first" : "bottom-field-first", nullptr);
  return caps;
}

/// Any pixel aspect ratio is taken, but HD has no flag to carry it. So videoscale is asked to add borders.
Caps square_pixels_first(const Caps& pictures) {
  Caps caps(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(pictures.get()); ++i) {
    const GstStructure* const shape = gst_caps_get_structure(pictures.get(), i);
    if (int height = 0; gst_structure_get_int(shape, "height", &height) &&
                        (height == 720 || height == 1080 || height == 2160)) {
      GstStructure* const square = gst_structure_copy(shape);
      gst_structure_set(square, "pixel-aspect-ratio", GST_TYPE_FRACTION, 1, 1, nullptr);
      gst_caps_append_structure(caps.get(), square);
    }
    gst_caps_append_structure(caps.get(), gst_structure_copy(shape));
  }
  return caps;
}

Caps pictures_of(const std::vector<Format>& formats, const GstCaps* filter) {
  Caps caps(gst_caps_new_empty());
  if (!formats.empty() && formats.front().mode.scan == Scan::interlaced && is_undecided(filter))
    caps = fields_in_natural_order(formats);
  for (const Mode& mode : modes_of(formats)) merge_into(caps, pictures_in(mode, formats));
  return square_pixels_first(caps);
}

/// The best format, and the 8-bit ones with its sampling. We widen those ourselves, since videoconvert would
/// make white 943, where the wire has 940.
Caps formats_to_convert_to(Mapping mapping) {
  std::vector<PixelFormat> formats = pixel_formats_for(mapping);
  const PixelFormat best = formats.front();
  std::erase_if(formats, [&](PixelFormat pixels) {
    const PixelTraits& traits = traits_of(pixels);
    return pixels != best && (traits.depth != 8 || traits.sampling != traits_of(best).sampling ||
                              traits.has_alpha != traits_of(best).has_alpha);
  });
  return parse_caps("video/x-raw, format=" + format_list(formats));
}

/// These are chosen only if they are asked for, or if no other format takes the pictures. So a 2K clip
/// through videoscale is 1920 wide, and RGB takes two links.
bool is_last_resort(const Format& format) {
  return !is_uhd(format.mode) && !format.mode.is_custom() &&
         (format.mode.raster.active_samples == 2048 || multiplex_of(format).words_per_sample == 4);
}

/// The pictures that `formats` prefer, and then all that they take.
std::array<Caps, 2> offers_of(const std::vector<Format>& formats, const GstCaps* filter) {
  // A source that is free to choose gets the usual mapping. Where that is 4:2:2, so does a converter: only
  // pictures that have no other way take up a second link or a wider bus.
  std::vector<Format> usual = formats;
  std::erase_if(usual, [&](const Format& format) { return format.mapping != formats.front().mapping; });
  Caps preferred = pictures_of(usual, filter);
  const bool is_422 = usual.empty() || usual.front().mapping == Mapping::ycbcr422_10;
  if (!is_422 && fixes(filter, "format", G_TYPE_STRING)) {
    preferred.reset(gst_caps_new_empty());
  } else if (!is_422 && fixes(filter, "interlace-mode", G_TYPE_STRING) && is_444_of_10_bits(usual.front())) {
    // This is a converter, which keeps alpha and R'G'B' if it may.
    std::vector<Format> full = formats;
    std::erase_if(full, [](const Format& format) { return !is_444_of_10_bits(format); });
    preferred = pictures_of(full, filter);
  } else if (!is_422) {
    preferred = intersect(preferred.get(), formats_to_convert_to(usual.front().mapping).get());
  }
  Caps all =
      is_422 && usual.size() == formats.size() ? Caps(gst_caps_new_empty()) : pictures_of(formats, filter);
  return {std::move(preferred), std::move(all)};
}

/// The blanking lines come before the picture, but for one that carries the last line's CRC.
Raster custom_raster(const GstVideoInfo& info, int total_samples, int total_lines) {
  Raster raster{info.width, total_samples, total_lines};
  const auto picture_in = [](int first_line, int last_line, int rows) {
    const int last = last_line - first_line > rows ? last_line - 1 : last_line;
    return LineRange{last - rows + 1, last};
  };
  if (GST_VIDEO_INFO_INTERLACE_MODE(&info) != GST_VIDEO_INTERLACE_MODE_INTERLEAVED) {
    raster.active[0] = picture_in(1, total_lines, info.height);
    // A receiver takes a raster of just a standard's size for that standard, so the picture lies as there.
    // Wider ones stay custom: see as_custom_2k().
    for (const Mode& mode : standard_modes()) {
      const Raster& other = mode.raster;
      if (!other.has_two_fields() && info.width <= 1920 && other.active_samples == info.width &&
          other.active_lines() == info.height && other.total_samples == total_samples &&
          other.total_lines == total_lines)
        raster.active = other.active;
    }
    return raster;
  }
  const int first_rows = (info.height + 1) / 2;
  const int first_lines = first_rows + (total_lines - info.height) / 2;
  raster.second_field = {first_lines + 1, total_lines};
  raster.active = {picture_in(1, first_lines, first_rows),
                   picture_in(first_lines + 1, total_lines, info.height - first_rows)};
  return raster;
}

}  // namespace

EncoderChoices::EncoderChoices(std::span<const Format> formats, ModeChoice mode, bool has_key_pad,
                               bool has_payload_id, Caps downstream)
    : set_mode_(mode_of(mode)),
      usual_(formats.front()),
      has_key_pad_(has_key_pad),
      has_payload_id_(has_payload_id),
      downstream_(std::move(downstream)) {
  const std::string_view name = mode == ModeChoice::custom ? "custom" : mode_of(mode).value_or(Mode{}).name;
  for (const Format& format : formats) {
    if ((name.empty() || name == format.mode.name) && (!has_key_pad || carries_key(format)) &&
        gst_caps_can_intersect(open_caps_of(format).get(), downstream_.get())) {
      formats_.push_back(format);
    }
  }
  // A picture never becomes a custom raster unasked.
  const auto is_custom = [](const Format& format) { return format.mode.is_custom(); };
  if (!std::ranges::all_of(formats_, is_custom)) std::erase_if(formats_, is_custom);
}

Caps EncoderChoices::picture_caps(const GstCaps* filter) const {
  std::array<std::vector<Format>, 2> ranks;
  for (const Format& format : formats_) ranks.at(is_last_resort(format) ? 1 : 0).push_back(format);
  auto [preferred, all] = offers_of(ranks[0], filter);
  auto [other_preferred, other_all] = offers_of(ranks[1], filter);
  // A source that can make the colorimetry that downstream asks for is told to.
  Caps asked(gst_caps_new_empty());
  if (const GstStructure* const words = first_structure(downstream_.get());
      words != nullptr && colour_in(words)) {
    asked.reset(gst_caps_copy((ranks[0].empty() ? other_preferred : preferred).get()));
    gst_caps_set_value(asked.get(), "colorimetry", gst_structure_get_value(words, "colorimetry"));
  }
  // Nothing is scaled into the vertical interval.
  const Caps tall = pictures_by_mode(formats_, shapes_with_interval);
  return admit_misfits(
      {asked.get(), preferred.get(), all.get(), other_preferred.get(), other_all.get(), tall.get()}, filter);
}

/// HDR and BT.2020 keep their samples, and their range where the payload ID can say so. SD is always BT.601.
Format EncoderChoices::coloured(Format format, const GstCaps* pictures, const GstVideoInfo& info) const {
  const std::optional<Colour> said = colour_in(gst_caps_get_structure(pictures, 0));
  Colour own = said.value_or(Colour{});
  if (format.colour) {
    if (said && (own.transfer != format.colour->transfer || own.is_bt2020 != format.colour->is_bt2020)) {
      throw NegotiationError(
          fmt::format("The pictures are {}, and downstream asks for {}. Convert them first, or relabel them "
                      "with capssetter.",
                      describe(own), describe(*format.colour)));
    }
    return format;
  }
  if (format.mode.family == Family::bt656 || (own.transfer == Transfer::sdr && !own.is_bt2020)) return format;
  const PictureFormat picture = picture_format_of(pictures, info);
  format.colour = own;
  format.colour->is_full_range = picture.full_range && can_flag_colour(format) && has_payload_id_ &&
                                 traits_of(picture.pixels).depth == traits_of(format.mapping).depth &&
                                 picture.matrix.value_or(format.matrix()) == format.matrix();
  return format;
}

Format EncoderChoices::choose(const GstCaps* pictures, const GstVideoInfo& info, CustomBlanking blanking,
                              const char* element_name) const {
  const std::optional<PixelFormat> known = pixel_format_of(GST_VIDEO_INFO_FORMAT(&info));
  const PixelFormat pixels = known.value_or(PixelFormat::gray8);
  std::vector<Format> fitting = formats_;
  std::erase_if(fitting, [&](const Format& format) {
    return !fits(pixels, format.mapping) ||
           !gst_caps_can_intersect(pictures, picture_template_caps({&format, 1}).get());
  });
  if (fitting.empty()) throw NegotiationError(refusal(info, element_name));

  Format format = *std::ranges::min_element(fitting, {}, [&](const Format& one) {
    return std::tuple(is_last_resort(one), scan_mismatch(one.mode, info), distance(pixels, one.mapping));
  });
  if (format.mode.is_custom()) format = custom_format(format, info, blanking);
  const std::optional<Format> fitted = fit_to(format, downstream_.get());
  if (!fitted) {
    throw NegotiationError(fmt::format("These pictures make {}, but downstream takes only {}.",
                                       text_of(caps_of(format).get()), text_of(downstream_.get())));
  }
  format = coloured(*fitted, pictures, info);
  if (format.frame_words() % group_of(format.packing).words != 0) {
    throw NegotiationError(fmt::format(
        "A frame of {} words does not fill whole groups of {} in the {} packing. Change the blanking.",
        format.frame_words(), group_of(format.packing).words, name_of(format.packing)));
  }
  return format;
}

Format EncoderChoices::custom_format(Format format, const GstVideoInfo& info, CustomBlanking blanking) const {
  int total_samples = info.width + blanking.samples;
  int total_lines = info.height + blanking.lines;
  const Caps asked = intersect(downstream_.get(), open_caps_of(format).get());
  gst_structure_get_int(gst_caps_get_structure(asked.get(), 0), "total-samples", &total_samples);
  gst_structure_get_int(gst_caps_get_structure(asked.get(), 0), "total-lines", &total_lines);
  format.mode = custom_mode(format.mode.family, custom_raster(info, total_samples, total_lines),
                            {info.fps_n, info.fps_d});
  format.validate();
  return format;
}

Caps picture_template_caps(std::span<const Format> formats) {
  return pictures_by_mode(formats, input_shapes);
}

}  // namespace sdi::gst
