#include "sdi/receiver/identify.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace sdi {
namespace {

std::vector<Format> formats_with_raster_of(const Format& measured) {
  if (measured.mode.is_custom()) return {measured};
  std::vector<Format> formats;
  for (const Mode& mode : standard_modes()) {
    Format format = measured;
    format.mode = mode;
    if (mode.family == measured.mode.family && format.raster() == measured.raster())
      formats.push_back(format);
  }
  std::ranges::stable_sort(formats, {}, [](const Format& format) {
    const Mode& mode = format.mode;
    return std::tuple(mode.is_double_rate(), mode.scan == Scan::segmented, mode.rate.den == 1);
  });
  return formats;
}

std::string assumption_among(const std::vector<Format>& formats) {
  std::string others;
  for (std::size_t i = 1; i < formats.size(); ++i) {
    others += i == 1 ? "" : (i + 1 == formats.size() ? " or " : ", ");
    others += formats[i].mode.name;
  }
  if (others.empty()) return {};
  return fmt::format("No payload ID gives the mode, so {} is assumed. Set the mode if it is {}.",
                     formats.front().mode.name, others);
}

}  // namespace

std::vector<Format> standard_candidates(const Framing& framing) {
  std::vector<Format> candidates;
  for (const Mode& mode : standard_modes()) {
    Format format = Format::of(mode, framing.source.packing);
    if (framing.shape.streams == 3 && mode.family == Family::bt1120) {
      format.lanes = 3;
      format.interface = Interface::parallel;
    } else if (framing.shape.streams == 2 * format.lanes && !framing.shape.has_one_coded_lane) {
      format.links = 2;
    }
    const bool is_new = std::ranges::none_of(
        candidates, [&](const Format& other) { return other.raster() == format.raster(); });
    if (is_new && format.links * format.lanes == framing.shape.streams &&
        static_cast<int>(LineLayout(format).active_words()) * format.links == framing.active_words) {
      candidates.push_back(format);
    }
  }
  return candidates;
}

Identity identify(const Format& measured, const Evidence& evidence, const ReceiverOptions& options) {
  const std::vector<Format> formats = formats_with_raster_of(measured);
  const std::optional<PayloadId>& id = evidence.payload_ids[0];
  const auto chosen = [&](const Format& format) { return Identity{format, {}, id && !id->names(format)}; };

  for (const Format& format : formats) {
    if (options.mode && options.mode->name == format.mode.name) return chosen(format);
  }
  if (options.declared && options.declared->raster() == measured.raster() &&
      options.declared->links == measured.links && options.declared->lanes == measured.lanes) {
    Format format = *options.declared;
    format.packing = measured.packing;
    return chosen(format);
  }
  for (const Format& format : formats) {
    if (id && id->names(format)) return chosen(format);
  }
  Identity identity = chosen(formats.front());
  identity.assumptions = assumption_among(formats);
  if (measured.mode.is_custom()) {
    identity.assumptions = fmt::format(
        "The raster is in no standard, and words hold no clock: {}/{} frames a second is assumed.",
        measured.mode.rate.num, measured.mode.rate.den);
  }
  return identity;
}

}  // namespace sdi
