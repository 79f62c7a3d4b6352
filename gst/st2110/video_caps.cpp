#include "gst/st2110/video_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/colorimetry.h"

namespace sdi::gst {
namespace {

template <class T>
struct Named {
  const char* name;
  T value;
};

constexpr auto kSamplings = std::to_array<Named<Sampling>>(
    {{"YCbCr-4:2:2", Sampling::ycbcr422}, {"YCbCr-4:4:4", Sampling::ycbcr444}, {"RGB", Sampling::rgb}});
constexpr auto kDepths = std::to_array<Named<int>>({{"8", 8}, {"10", 10}, {"12", 12}});
/// Those with a hyphen are RFC 4175's.
constexpr auto kColorimetries = std::to_array<Named<Matrix>>({{"BT601", Matrix::bt601},
                                                              {"BT709", Matrix::bt709},
                                                              {"BT2020", Matrix::bt2020},
                                                              {"BT2100", Matrix::bt2020},
                                                              {"BT601-5", Matrix::bt601},
                                                              {"BT709-2", Matrix::bt709}});
constexpr auto kTransfers = std::to_array<Named<Transfer>>({{"SDR", Transfer::sdr},
                                                            {"HLG", Transfer::hlg},
                                                            {"PQ", Transfer::pq},
                                                            {"UNSPECIFIED", Transfer::unspecified}});
constexpr auto kRanges =
    std::to_array<Named<bool>>({{"NARROW", false}, {"FULL", true}, {"FULLPROTECT", true}});
constexpr std::array kPixelGroupFormats{GST_VIDEO_FORMAT_UYVP, GST_VIDEO_FORMAT_UYVY, GST_VIDEO_FORMAT_RGB};

template <class T, std::size_t Size>
const char* name_in(const std::array<Named<T>, Size>& table, T value) {
  return std::ranges::find(table, value, &Named<T>::value)->name;
}

PixelTraits pixel_traits_of(GstVideoFormat format) {
  return format == GST_VIDEO_FORMAT_RGB ? PixelTraits{Sampling::rgb, 8}
                                        : traits_of(pixel_format_of(format).value());
}

/// ST 2110-20's `colorimetry` names the primaries and the matrix together. Nothing if no name fits both.
std::optional<Matrix> colour_space_of(const GstVideoColorimetry& colours, bool is_rgb) {
  const bool is_wide = colours.primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020;
  constexpr std::array kSd{GST_VIDEO_COLOR_PRIMARIES_BT470BG, GST_VIDEO_COLOR_PRIMARIES_SMPTE170M,
                           GST_VIDEO_COLOR_PRIMARIES_SMPTE240M};
  const bool is_sd = std::ranges::count(kSd, colours.primaries) > 0;
  const bool is_unknown = colours.primaries == GST_VIDEO_COLOR_PRIMARIES_UNKNOWN;
  if (!is_wide && !is_sd && !is_unknown && colours.primaries != GST_VIDEO_COLOR_PRIMARIES_BT709)
    return std::nullopt;
  if (is_rgb) return is_wide ? Matrix::bt2020 : (is_sd ? Matrix::bt601 : Matrix::bt709);
  if (colours.matrix == GST_VIDEO_COLOR_MATRIX_BT2020 && (is_wide || is_unknown)) return Matrix::bt2020;
  if (colours.matrix == GST_VIDEO_COLOR_MATRIX_BT709 && !is_wide) return Matrix::bt709;
  if (colours.matrix == GST_VIDEO_COLOR_MATRIX_BT601 && !is_wide) return Matrix::bt601;
  return std::nullopt;
}

Transfer transfer_of(GstVideoTransferFunction transfer) {
  if (transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67) return Transfer::hlg;
  if (transfer == GST_VIDEO_TRANSFER_SMPTE2084) return Transfer::pq;
  constexpr std::array kUnlikeSdr{GST_VIDEO_TRANSFER_UNKNOWN, GST_VIDEO_TRANSFER_GAMMA10,
                                  GST_VIDEO_TRANSFER_LOG100, GST_VIDEO_TRANSFER_LOG316};
  return std::ranges::count(kUnlikeSdr, transfer) > 0 ? Transfer::unspecified : Transfer::sdr;
}

std::string colorimetry_in(const st2110::VideoFormat& format, const Parameters& parameters) {
  const Matrix matrix = parameters.choice("colorimetry", kColorimetries).value;
  const Colour colour{parameters.choice("TCS", kTransfers, "SDR").value, matrix == Matrix::bt2020,
                      parameters.choice("RANGE", kRanges, "NARROW").value};
  const char* const like =
      matrix != Matrix::bt601 ? "1080p25" : (format.height == 576 ? "625i50" : "525i5994");
  return colorimetry_of(find_mode(like).value(), colour, format.sampling == Sampling::rgb);
}

Rational pixel_shape_in(const Parameters& parameters) {
  const std::string text = parameters.find("PAR").value_or("1:1");
  const std::size_t colon = text.find(':');
  const std::optional<int> wide = integer_in(text.substr(0, colon), 1);
  const std::optional<int> high =
      colon == std::string::npos ? std::nullopt : integer_in(text.substr(colon + 1), 1);
  if (!wide || !high) parameters.refuse("PAR", "a ratio such as 12:11");
  return {*wide, *high};
}

/// The value of a `format` field, for one stream or else for all that ST 2110-20 carries. Formats that need
/// no conversion come first, and those with alpha last, since alpha is not sent.
std::string st2110_format_list(const std::optional<st2110::VideoFormat>& stream) {
  std::vector<GstVideoFormat> formats(kPixelGroupFormats.begin(), kPixelGroupFormats.end());
  for (const Mapping mapping : {Mapping::ycbcr422_12, Mapping::ycbcr444_10, Mapping::rgb444_10}) {
    for (const PixelFormat pixels : pixel_formats_for(mapping)) {
      if (std::ranges::count(formats, video_format_of(pixels)) == 0)
        formats.push_back(video_format_of(pixels));
    }
  }
  std::ranges::stable_partition(formats,
                                [](GstVideoFormat format) { return !pixel_traits_of(format).has_alpha; });
  std::vector<std::string> names;
  for (const GstVideoFormat format : formats) {
    const PixelTraits traits = pixel_traits_of(format);
    if (!stream || (traits.sampling == stream->sampling && traits.depth == stream->depth))
      names.emplace_back(gst_video_format_to_string(format));
  }
  return one_of(names);
}

}  // namespace

std::string st2110_picture_caps_text() {
  return fmt::format("video/x-raw, format={}, width=[1, {}], height=[1, {}]",
                     st2110_format_list(std::nullopt), kMaxCustomSamples, kMaxCustomLines);
}

bool is_pixel_groups(const GstVideoInfo& info) {
  return std::ranges::count(kPixelGroupFormats, GST_VIDEO_INFO_FORMAT(&info)) > 0;
}

st2110::VideoFormat stream_format_of(const GstVideoInfo& info, bool is_segmented) {
  const PixelTraits traits = pixel_traits_of(GST_VIDEO_INFO_FORMAT(&info));
  const Scan scan = GST_VIDEO_INFO_IS_INTERLACED(&info)
                        ? Scan::interlaced
                        : (is_segmented ? Scan::segmented : Scan::progressive);
  const st2110::VideoFormat format{traits.sampling,
                                   traits.depth,
                                   info.width,
                                   info.height,
                                   st2110::checked_frame_rate({info.fps_n, info.fps_d}),
                                   scan};
  format.validate();
  return format;
}

Structure parameters_of(const st2110::VideoFormat& format, const GstVideoInfo& info) {
  const std::optional<Matrix> space = colour_space_of(info.colorimetry, format.sampling == Sampling::rgb);
  if (!space) {
    throw NegotiationError(
        fmt::format("ST 2110-20 has no name for the colorimetry {}. Add videoconvert ! "
                    "video/x-raw,colorimetry=bt709, or bt2020.",
                    take_string(gst_video_colorimetry_to_string(&info.colorimetry))));
  }
  const Transfer transfer = transfer_of(info.colorimetry.transfer);
  const bool is_bt2100 = space == Matrix::bt2020 && (transfer == Transfer::hlg || transfer == Transfer::pq);
  Structure parameters(gst_structure_new_empty("application/x-rtp"));
  const auto set = [&](const char* name, const std::string& value) {
    gst_structure_set(parameters.get(), name, G_TYPE_STRING, value.c_str(), nullptr);
  };
  set("sampling", name_in(kSamplings, format.sampling));
  set("width", std::to_string(format.width));
  set("height", std::to_string(format.height));
  set("exactframerate", exact_frame_rate(format.rate));
  set("depth", std::to_string(format.depth));
  set("tcs", name_in(kTransfers, transfer));
  set("colorimetry", is_bt2100 ? "BT2100" : name_in(kColorimetries, *space));
  if (info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255) set("range", "FULL");
  if (info.par_n != info.par_d) set("par", fmt::format("{}:{}", info.par_n, info.par_d));
  if (format.scan != Scan::progressive) set("interlace", "1");
  if (format.scan == Scan::segmented) set("segmented", "1");
  set("ssn", "ST2110-20:2017");
  return parameters;
}

st2110::VideoFormat stream_format_of(const Parameters& parameters) {
  st2110::VideoFormat format{
      parameters.choice("sampling", kSamplings).value, parameters.choice("depth", kDepths).value,
      parameters.number("width", 1, kMaxCustomSamples), parameters.number("height", 1, kMaxCustomLines)};
  const std::optional<Rational> rate = parameters.frame_rate();
  if (!rate) parameters.refuse("exactframerate", "given");
  format.rate = *rate;
  if (parameters.flag("interlace")) format.scan = Scan::interlaced;
  if (parameters.flag("segmented")) format.scan = Scan::segmented;
  format.validate();
  return format;
}

Caps picture_caps_of(const st2110::VideoFormat& format, const Parameters& parameters) {
  const Rational shape = pixel_shape_in(parameters);
  return parse_caps(fmt::format(
      "video/x-raw, format={}, width={}, height={}, framerate={}/{}, pixel-aspect-ratio={}/{}, "
      "colorimetry=(string)\"{}\", interlace-mode={}",
      st2110_format_list(format), format.width, format.height, format.rate.num, format.rate.den, shape.num,
      shape.den, colorimetry_in(format, parameters),
      format.scan == Scan::interlaced ? "interleaved, field-order=top-field-first" : "progressive"));
}

}  // namespace sdi::gst
