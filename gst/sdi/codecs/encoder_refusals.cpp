// The part of EncoderChoices that says why pictures do not fit.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "gst/glue/video_frames.h"
#include "gst/sdi/codecs/encoder_caps.h"
#include "gst/sdi/codecs/picture_caps.h"
#include "sdi/picture/pixel_traits.h"
#include "sdi/picture/row_map.h"

namespace sdi::gst {
namespace {

/// The text of the Error that says why `format` is not valid, or nothing.
std::string objection_to(const Format& format) {
  try {
    format.validate();
    return {};
  } catch (const Error& error) {
    return std::string(" ") + error.what();
  }
}

/// What must change before pictures fit a mode.
struct Misfit {
  Misfit(const Mode& mode, const GstVideoInfo& info)
      : size(info.width != mode.raster.active_samples ||
             std::ranges::count(all_picture_heights(mode.raster), info.height) == 0),
        rate(info.fps_n == 0 || Rational{info.fps_n, info.fps_d} != mode.rate),
        scan(GST_VIDEO_INFO_IS_INTERLACED(&info) &&
             GST_VIDEO_INFO_INTERLACE_MODE(&info) != GST_VIDEO_INTERLACE_MODE_MIXED &&
             (!takes_fields(mode) ||
              GST_VIDEO_INFO_INTERLACE_MODE(&info) != GST_VIDEO_INTERLACE_MODE_INTERLEAVED)) {
    const double rate_ratio =
        info.fps_n == 0 ? 1 : Rational{info.fps_n, info.fps_d}.value() / mode.rate.value();
    distance = (size ? 1 + 4 * std::abs(std::log(1.0 * info.height / mode.raster.active_lines())) : 0) +
               std::abs(std::log(rate_ratio)) + (scan ? 1 : 0) + 1e-4 * scan_mismatch(mode, info);
  }

  bool size;
  bool rate;
  bool scan;
  double distance = 0;
};

}  // namespace

std::string EncoderChoices::why_nothing_is_left(const char* element_name) const {
  std::string text =
      fmt::format("{} can send nothing that both its mode property and downstream allow.", element_name);
  const GstStructure* const asked = first_structure(downstream_.get());
  const auto field = [&](const char* name) {
    const char* const value = asked != nullptr ? gst_structure_get_string(asked, name) : nullptr;
    return value != nullptr ? value : "";
  };
  Format wanted = usual_;
  wanted.mode = set_mode_.value_or(find_mode(field("mode")).value_or(usual_.mode));
  wanted.mapping =
      find_mapping(field("mapping")).value_or(has_key_pad_ ? Mapping::ycbcra4444_10 : usual_.mapping);
  if (wanted.mapping != Mapping::ycbcr422_10 && !is_uhd(wanted.mode)) {
    if (wanted.interface == Interface::parallel) {
      wanted.lanes = 3;
    } else {
      wanted.links = 2;
    }
  }
  if (asked != nullptr) gst_structure_get_int(asked, "links", &wanted.links);
  text += objection_to(wanted);
  if (has_key_pad_) text += " Its key pad needs a mapping with a key.";
  return fmt::format("{} Downstream takes {}.", text, text_of(downstream_.get()));
}

/// For pictures that have the size and rate of a mode, and yet more in them than its links hold.
std::string EncoderChoices::why_two_links_fail(const GstVideoInfo& info) const {
  const std::optional<PixelFormat> pixels = pixel_format_of(GST_VIDEO_INFO_FORMAT(&info));
  if (!pixels || !usual_.has_line_numbers()) return {};
  Format wanted = usual_;
  wanted.links = std::max(usual_.links, kPairLinks);
  wanted.mode = find_mode(is_uhd(usual_.mode) ? "2160p25" : "1080p25").value_or(usual_.mode);
  std::vector<Mapping> mappings = wanted.mappings();
  std::erase_if(mappings, [&](Mapping mapping) {
    return !fits(*pixels, mapping) || (has_key_pad_ && !traits_of(mapping).has_key);
  });
  if (mappings.empty() || (!has_key_pad_ && fits(*pixels, Mapping::ycbcr422_10))) return {};
  wanted.mapping =
      *std::ranges::min_element(mappings, {}, [&](Mapping mapping) { return distance(*pixels, mapping); });
  for (const Mode& mode : standard_modes()) {
    wanted.mode = mode;
    const Misfit misfit(mode, info);
    if (mode.family == Family::bt1120 && is_uhd(mode) == is_uhd(usual_.mode) && !misfit.size &&
        !misfit.rate && !misfit.scan)
      return objection_to(wanted);
  }
  return {};
}

std::string EncoderChoices::refusal(const GstVideoInfo& info, const char* element_name) const {
  if (formats_.empty()) return why_nothing_is_left(element_name);
  std::string text =
      fmt::format("{} cannot take {}x{} {} {} at {}/{} frames/s.", element_name, info.width, info.height,
                  GST_VIDEO_INFO_NAME(&info), gst_video_interlace_mode_to_string(info.interlace_mode),
                  info.fps_n, info.fps_d);
  if (formats_.front().mode.is_custom()) {
    return text + fmt::format(
                      " A custom raster takes {} pictures from {}x{} to {}x{} less blanking, of even width "
                      "and at a fixed rate."
                      " Add videoconvert ! videoscale ! videorate before it.",
                      format_list(kFormats422), kMinCustomSamples, kMinCustomActiveLines, kMaxCustomSamples,
                      kMaxCustomLines);
  }

  text += why_two_links_fail(info);
  if (info.height == 2160 && !is_uhd(usual_.mode)) text += " bt2077sdi takes 2160 lines.";
  std::vector<Mode> modes = modes_of(formats_);
  std::ranges::stable_sort(modes, {}, [&](const Mode& mode) { return Misfit(mode, info).distance; });
  const Misfit misfit(modes.front(), info);
  const std::optional<PixelFormat> pixels = pixel_format_of(GST_VIDEO_INFO_FORMAT(&info));
  const std::vector<PixelFormat> taken = pixel_formats_in(modes.front(), formats_);
  const bool is_wrong_format = !pixels || std::ranges::count(taken, *pixels) == 0;
  if (is_wrong_format) text += fmt::format(" It takes the formats {}.", format_list(taken));
  if (misfit.size || misfit.rate || misfit.scan) {
    modes.resize(std::min<std::size_t>(modes.size(), 3));
    text += modes.size() == 1 ? " The mode is" : " The nearest modes are";
    for (const Mode& mode : modes)
      text += fmt::format(" {} ({}){}", mode.name, describe(mode), &mode == &modes.back() ? "." : ",");
  }
  // Each picture can be a field, where videorate would halve the motion.
  const bool makes_fields =
      modes.front().scan == Scan::interlaced && !GST_VIDEO_INFO_IS_INTERLACED(&info) &&
      Rational{info.fps_n, info.fps_d} == Rational{2 * modes.front().rate.num, modes.front().rate.den};
  std::string elements;
  for (const auto& [is_needed, name] :
       {std::pair{is_wrong_format, "videoconvert"},
        {misfit.scan, "deinterlace"},
        {misfit.size, "videoscale"},
        {misfit.rate, makes_fields ? "interlace field-pattern=1:1" : "videorate"}}) {
    if (is_needed) elements += fmt::format("{}{}", elements.empty() ? "" : " ! ", name);
  }
  return fmt::format(
      "{} Add {} before it.{}", text, elements.empty() ? "videoconvert" : elements,
      misfit.rate ? " A change of rate loses captions, unless they go round it through ccconverter." : "");
}

}  // namespace sdi::gst
