#include "gst/sdi/common/mode_property.h"

#include <fmt/core.h>

#include "sdi/picture/row_map.h"
#include "sdi/raster/multiplex.h"

namespace sdi::gst {

std::optional<Mode> mode_of(ModeChoice choice) {
  if (choice == ModeChoice::automatic || choice == ModeChoice::custom) return std::nullopt;
  return standard_modes()[static_cast<std::size_t>(choice) - 1];
}

GType mode_type(const std::optional<Mode>& like, bool with_custom) {
  const auto scope_of = [](const Mode& mode) -> std::string_view {
    return mode.family == Family::bt656 ? "Sd" : (is_uhd(mode) ? "Uhd" : "Hd");
  };
  const std::string_view scope = like ? scope_of(*like) : "";
  std::vector<EnumValue> values{{ModeChoice::automatic, "auto", "Follow the stream"}};
  int number = 0;
  for (const Mode& mode : standard_modes()) {
    ++number;
    if (!like || scope_of(mode) == scope) values.emplace_back(number, mode.name, describe(mode));
  }
  if (with_custom) values.emplace_back(ModeChoice::custom, "custom", "A raster made to the picture's size");

  return enum_type(fmt::format("GstSdi{}{}Mode", scope, with_custom ? "Encoder" : "").c_str(), values);
}

std::string describe(const Mode& mode) {
  constexpr std::array kScans{"interlaced", "segmented (PsF)", "progressive"};
  const std::string rate = mode.rate.den == 1 ? fmt::format("{}", mode.rate.num)
                                              : fmt::format("{}/{}", mode.rate.num, mode.rate.den);
  return fmt::format("{}x{} {} at {} frames/s", mode.raster.active_samples,
                     picture_heights(mode.raster).front(), kScans.at(static_cast<std::size_t>(mode.scan)),
                     rate);
}

}  // namespace sdi::gst
