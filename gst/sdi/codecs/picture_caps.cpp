#include "gst/sdi/codecs/picture_caps.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/glue/video_frames.h"

namespace sdi::gst {

bool takes_fields(const Mode& mode) { return mode.scan == Scan::interlaced || mode.is_custom(); }

int scan_mismatch(const Mode& mode, const GstVideoInfo& info) {
  if (GST_VIDEO_INFO_IS_INTERLACED(&info)) return mode.scan == Scan::interlaced ? 0 : 1;
  return mode.scan == Scan::progressive ? 0 : (mode.scan == Scan::interlaced ? 1 : 2);
}

std::string height_list(std::span<const int> heights) {
  std::vector<std::string> names;
  for (const int height : heights) names.push_back(std::to_string(height));
  return one_of(names);
}

std::vector<Mode> modes_of(std::span<const Format> formats) {
  std::vector<Mode> modes;
  for (const Format& format : formats) {
    if (std::ranges::count(modes, format.mode.name, &Mode::name) == 0) modes.push_back(format.mode);
  }
  return modes;
}

std::vector<PixelFormat> pixel_formats_in(const Mode& mode, std::span<const Format> formats) {
  std::vector<PixelFormat> all;
  for (const Format& format : formats) {
    if (format.mode.name != mode.name) continue;
    for (const PixelFormat pixels : pixel_formats_for(format.mapping)) {
      if (std::ranges::count(all, pixels) == 0) all.push_back(pixels);
    }
  }
  return all;
}

Caps pictures_by_mode(std::span<const Format> formats, std::vector<std::string> (*shapes)(const Mode&)) {
  struct Group {
    std::string fields;
    std::vector<std::string> rates;
  };
  std::vector<Group> groups;
  for (const Mode& mode : modes_of(formats)) {
    const std::string rate = mode.is_custom() ? "[1/2147483647, 2147483647/1]"
                                              : fmt::format("{}/{}", mode.rate.num, mode.rate.den);
    for (const std::string& shape : shapes(mode)) {
      const std::string fields =
          fmt::format("video/x-raw, format={}, {}", format_list(pixel_formats_in(mode, formats)), shape);
      const auto known = std::ranges::find(groups, fields, &Group::fields);
      std::vector<std::string>& rates =
          (known != groups.end() ? *known : groups.emplace_back(Group{fields})).rates;
      if (std::ranges::count(rates, rate) == 0) rates.push_back(rate);
    }
  }
  Caps caps(gst_caps_new_empty());
  for (const Group& group : groups)
    gst_caps_append(caps.get(), parse_caps(group.fields + ", framerate=" + one_of(group.rates)).release());
  return caps;
}

}  // namespace sdi::gst
