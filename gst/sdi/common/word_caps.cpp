#include "gst/sdi/common/word_caps.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "gst/glue/colorimetry.h"
#include "gst/sdi/common/slices.h"

namespace sdi::gst {
namespace {

std::string frame_fields(const Format& format, const std::string& modes, const std::string& mappings,
                         const std::string& packings) {
  return fmt::format(
      "video/x-sdi, parsed=true, mode=(string){}, links={}, link={}, interface={}, lanes={}, mapping={}, "
      "packing={}{}",
      modes, format.links, name_of(format.link), name_of(format.interface), format.lanes, mappings, packings,
      format.links == kSubImages ? ", division=(string){ 2si, square }" : "");
}

std::string frame_fields(const Format& format, const std::string& packings) {
  return frame_fields(format, std::string(format.mode.name), std::string(name_of(format.mapping)), packings);
}

std::string custom_fields(const Raster& raster) {
  std::string fields = fmt::format(
      ", active-samples={}, active-lines={}, total-samples={}, total-lines={}, first-active-line={}",
      raster.active_samples, raster.active_lines(), raster.total_samples, raster.total_lines,
      raster.active[0].first);
  if (raster.has_two_fields()) {
    fields += fmt::format(", field1-active-lines={}, field2-line={}, field2-first-active-line={}",
                          raster.active[0].last - raster.active[0].first + 1, raster.second_field.first,
                          raster.active[1].first);
  }
  return fields;
}

int int_field(const GstStructure* fields, const char* name, int fallback) {
  gst_structure_get_int(fields, name, &fallback);
  return fallback;
}

template <class Enum>
Enum named_field(const GstStructure* fields, const char* name, std::optional<Enum> (*find)(std::string_view),
                 Enum fallback) {
  const char* const text = gst_structure_get_string(fields, name);
  if (text == nullptr) return fallback;
  if (const std::optional<Enum> value = find(text)) return *value;
  throw Error(fmt::format("The caps have an unknown {}.", name));
}

Mode custom_mode_of(const GstStructure* fields) {
  const auto count = [&](const char* name, int fallback) {
    return std::clamp(int_field(fields, name, fallback), 0, 1 << 20);
  };
  const int active_lines = count("active-lines", 0);
  Raster raster{count("active-samples", 0), count("total-samples", 0), count("total-lines", 0)};
  const int first = count("first-active-line", raster.total_lines - active_lines + 1);
  const int first_lines = count("field1-active-lines", active_lines);
  raster.active[0] = {first, first + first_lines - 1};
  if (const int second_field = count("field2-line", 0); second_field != 0) {
    const int second = count("field2-first-active-line", 0);
    raster.second_field = {second_field, raster.total_lines};
    raster.active[1] = {second, second + active_lines - first_lines - 1};
    raster.top_field = 2 * first_lines < active_lines ? 1 : 0;
  }
  Rational rate{30, 1};
  gst_structure_get_fraction(fields, "framerate", &rate.num, &rate.den);
  return custom_mode(int_field(fields, "lanes", 1) == 1 ? Family::bt656 : Family::bt1120, raster, rate);
}

Format read_format(const GstCaps* caps) {
  const GstStructure* const fields = gst_caps_get_size(caps) == 1 ? gst_caps_get_structure(caps, 0) : nullptr;
  const char* const mode_name = fields != nullptr ? gst_structure_get_string(fields, "mode") : nullptr;
  if (mode_name == nullptr) throw Error("The caps give no mode. Add sdiparse, which finds it.");

  Format format =
      Format::of(std::string_view(mode_name) == "custom" ? custom_mode_of(fields)
                                                         : named_field(fields, "mode", find_mode, Mode{}));
  format.link = named_field(fields, "link", find_link, format.link);
  format.links = int_field(fields, "links", format.link == Link::single ? format.links : 1);
  format.lanes = int_field(fields, "lanes", format.lanes);
  format.interface = named_field(fields, "interface", find_interface,
                                 format.lanes == 3 ? Interface::parallel : Interface::serial);
  format.mapping = named_field(fields, "mapping", find_mapping, format.mapping);
  format.packing = named_field(fields, "packing", find_packing, format.packing);
  if (is_uhd(format.mode)) format.division = named_field(fields, "division", find_division, format.division);
  format.colour = colour_in(fields);
  format.validate();
  return format;
}

}  // namespace

std::vector<Format> formats_where(const std::function<bool(const Format&)>& test) {
  std::vector<Format> formats;
  std::ranges::copy_if(standard_formats(), std::back_inserter(formats), test);
  return formats;
}

std::vector<Format> dual_link_formats(std::optional<Family> family) {
  return formats_where([&](const Format& format) {
    const Sharing sharing = multiplex_of(format).sharing;
    return format.links == kPairLinks && (sharing == Sharing::samples || sharing == Sharing::rows) &&
           format.mode.family == family.value_or(format.mode.family);
  });
}

std::vector<Format> wide_bus_formats() {
  return formats_where([](const Format& format) { return format.lanes == 3; });
}

std::vector<Format> level_a_formats() {
  return formats_where([](const Format& format) {
    return !is_uhd(format.mode) && multiplex_of(format).words_per_sample == 4;
  });
}

std::vector<Format> uhd_formats() {
  return formats_where([](const Format& format) { return format.links == kSubImages; });
}

std::vector<Format> as_one_link(std::vector<Format> pairs, Link link) {
  for (Format& format : pairs) {
    format.links = 1;
    format.link = link;
  }
  return pairs;
}

std::vector<Format> all_of(std::initializer_list<std::vector<Format>> lists) {
  std::vector<Format> formats;
  for (const std::vector<Format>& list : lists) formats.insert(formats.end(), list.begin(), list.end());
  return formats;
}

std::vector<Format> single_link_formats(Family family) {
  std::vector<Format> formats;
  for (const Mode& mode : standard_modes()) {
    if (mode.family == family && !is_uhd(mode)) formats.push_back(Format::of(mode));
  }
  formats.push_back(Format::of({.name = "custom", .family = family}));
  return formats;
}

std::vector<Format> on_both_interfaces(std::vector<Format> formats) {
  for (std::size_t i = 0, serial = formats.size(); i < serial; ++i) {
    formats.push_back(formats[i]);
    formats.back().interface = Interface::parallel;
  }
  return formats;
}

std::string packing_list() {
  std::vector<std::string> names;
  names.reserve(kBinaryPackings.size() + 2);
  for (const Packing packing : kBinaryPackings) names.emplace_back(name_of(packing));
  for (const Packing packing : {Packing::hex, Packing::hex8}) names.emplace_back(name_of(packing));
  return one_of(names);
}

Caps caps_of(const Format& format) {
  const Mode& mode = format.mode;
  Caps caps = parse_caps(frame_fields(format, std::string(name_of(format.packing))) +
                         (mode.is_custom() ? custom_fields(mode.raster) : "") +
                         fmt::format(", framerate={}/{}", mode.rate.num, mode.rate.den));
  const auto set = [&](const char* name, std::string_view text) {
    gst_caps_set_simple(caps.get(), name, G_TYPE_STRING, std::string(text).c_str(), nullptr);
  };
  if (is_uhd(mode)) set("division", name_of(format.division));
  if (format.colour)
    set("colorimetry", colorimetry_of(mode, *format.colour, traits_of(format.mapping).is_rgb));
  if (format.colour && format.colour->is_ictcp)
    gst_caps_set_simple(caps.get(), "ictcp", G_TYPE_BOOLEAN, TRUE, nullptr);
  return caps;
}

Caps open_caps_of(const Format& format) { return parse_caps(frame_fields(format, packing_list())); }

Caps template_caps_of(std::span<const Format> formats) {
  const auto wiring = [](const Format& format) {
    return std::tie(format.links, format.link, format.interface, format.lanes);
  };
  const auto modes_like = [&](const Format& model) {
    std::vector<std::string> modes;
    for (const Format& format : formats) {
      if (wiring(format) == wiring(model) && format.mapping == model.mapping)
        modes.emplace_back(format.mode.name);
    }
    return one_of(modes);
  };
  std::vector<Format> models;
  for (const Format& format : formats) {
    const auto is_alike = [&](const Format& model) {
      return wiring(model) == wiring(format) && model.mapping == format.mapping;
    };
    if (std::ranges::none_of(models, is_alike)) models.push_back(format);
  }
  std::vector<std::string> modes;
  std::ranges::transform(models, std::back_inserter(modes), modes_like);
  Caps caps(gst_caps_new_empty());
  for (std::size_t i = 0; i < models.size(); ++i) {
    std::vector<std::string> mappings;
    for (std::size_t other = 0; other < models.size(); ++other) {
      if (wiring(models[other]) != wiring(models[i]) || modes[other] != modes[i]) continue;
      if (other < i) break;
      mappings.emplace_back(name_of(models[other].mapping));
    }
    if (!mappings.empty())
      gst_caps_append(
          caps.get(),
          parse_caps(frame_fields(models[i], modes[i], one_of(mappings), packing_list())).release());
  }
  return caps;
}

Caps any_frame_caps() {
  std::vector<std::string> modes;
  for (const Mode& mode : standard_modes()) modes.emplace_back(mode.name);
  modes.emplace_back("custom");
  std::vector<std::string> mappings;
  for (int i = 0; i <= static_cast<int>(Mapping::rgb444_12); ++i)
    mappings.emplace_back(name_of(static_cast<Mapping>(i)));
  return parse_caps(
      fmt::format("video/x-sdi, parsed=true, mode=(string){}, links=[1, 4], link={{ single, a, b, c, d }}, "
                  "interface={{ serial, parallel }}, lanes=[1, 3], mapping={}, packing={}",
                  one_of(modes), one_of(mappings), packing_list()));
}

Format format_of(const GstCaps* caps) {
  try {
    return read_format(caps);
  } catch (const Error& error) {
    throw NegotiationError(error.what());
  }
}

std::optional<Format> declared_format(const GstCaps* caps) {
  try {
    return gst_caps_is_fixed(caps) ? std::optional(read_format(caps)) : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::optional<Packing> declared_packing(const GstCaps* caps) {
  const char* const name = gst_caps_get_size(caps) == 1
                               ? gst_structure_get_string(gst_caps_get_structure(caps, 0), "packing")
                               : nullptr;
  return name != nullptr ? find_packing(name) : std::nullopt;
}

std::optional<Format> fit_to(Format format, const GstCaps* accepted) {
  const Caps wanted = caps_of(format);
  GstStructure* const fields = gst_caps_get_structure(wanted.get(), 0);
  gst_structure_set_value(
      fields, "packing",
      gst_structure_get_value(gst_caps_get_structure(open_caps_of(format).get(), 0), "packing"));
  // GStreamer has several ways to spell one colorimetry, so that is compared by its meaning.
  gst_structure_remove_fields(fields, "colorimetry", "ictcp", nullptr);
  if (!gst_caps_can_intersect(accepted, wanted.get())) gst_structure_remove_field(fields, "division");
  Caps common = intersect(accepted, wanted.get());
  if (gst_caps_is_empty(common.get())) return std::nullopt;
  common.reset(gst_caps_fixate(common.release()));
  const GstStructure* const chosen = gst_caps_get_structure(common.get(), 0);
  format.packing = named_field(chosen, "packing", find_packing, format.packing);
  if (is_uhd(format.mode)) format.division = named_field(chosen, "division", find_division, format.division);
  if (const std::optional<Colour> colour = colour_in(chosen)) format.colour = colour;
  return format;
}

std::optional<Packing> choose_packing(const Format& format, const GstCaps* accepted) {
  const std::optional<Format> fitted = fit_to(format, accepted);
  return fitted && fitted->division == format.division ? std::optional(fitted->packing) : std::nullopt;
}

Caps caps_for_peer(const Format& format, GstPad* source) {
  Caps caps = caps_of(format);
  const Caps accepted(gst_pad_peer_query_caps(source, nullptr));
  const GstStructure* const asked = first_structure(accepted.get());
  if (format.colour && asked != nullptr && colour_in(asked) == format.colour)
    gst_caps_set_value(caps.get(), "colorimetry", gst_structure_get_value(asked, "colorimetry"));
  return caps;
}

Packing packing_for_peer(const Format& format, GstPad* source) {
  const Caps accepted = frames_accepted_by_peer(source);
  if (gst_caps_can_intersect(caps_of(format).get(), accepted.get())) return format.packing;
  if (const std::optional<Packing> packing = choose_packing(format, accepted.get())) return *packing;
  throw NegotiationError(fmt::format(
      "The signal on {} is mode={}, links={}, link={}, mapping={}, which downstream does not take.",
      GST_PAD_NAME(source), format.mode.name, format.links, name_of(format.link), name_of(format.mapping)));
}

void mark_undemuxed(GstCaps* caps) { gst_caps_set_simple(caps, "demuxed", G_TYPE_BOOLEAN, FALSE, nullptr); }

void require_caps(GstPad* sink, const Element& element) {
  if (gst_pad_has_current_caps(sink)) return;
  if (const Caps offered(gst_pad_peer_query_caps(sink, nullptr)); !gst_caps_is_any(offered.get()))
    throw NegotiationError(
        fmt::format("{} got no caps that it takes from the element before it.", element.factory_name()));
  throw NegotiationError(
      fmt::format("{} needs frames of words with caps, and got plain bytes. Add sdiparse before it for "
                  "a file of words, or sdidescramble for a file of wire bits.",
                  element.factory_name()));
}

}  // namespace sdi::gst
