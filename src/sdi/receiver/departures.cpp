#include "sdi/receiver/departures.h"

#include <fmt/core.h>

namespace sdi {
namespace {

std::string picture_lines(const Raster& raster) {
  const auto& [first, second] = raster.active;
  return fmt::format("{}-{}{}", first.first, first.last,
                     second.empty() ? "" : fmt::format(" and {}-{}", second.first, second.last));
}

void note_custom_departures(const Format& format, const Mode& standard, Signal& signal) {
  const Raster& own = format.mode.raster;
  const Raster& proper = standard.raster;
  if (own.active_samples != proper.active_samples) {
    signal.departures.push_back(fmt::format("SAV comes {} words before EAV, where {} has {}.",
                                            2 * own.active_samples, standard.name,
                                            2 * proper.active_samples));
  }
  if (own.active_lines() != proper.active_lines()) {
    signal.departures.push_back(fmt::format("V is low on {} lines, where {} has {}.", own.active_lines(),
                                            standard.name, proper.active_lines()));
  }
  if (format.mode.family != standard.family) {
    signal.conventions.push_back(fmt::format("The picture is that of {}, on {}.", standard.name,
                                             format.lanes == 1 ? "one lane" : "two lanes"));
  }
}

}  // namespace

void note_departures(const Lock& lock, Signal& signal) {
  const Format& format = signal.format;
  const std::string_view name = signal.standard.value_or(format.mode).name;
  const int proper_words =
      signal.standard ? 2 * signal.standard->raster.total_samples : static_cast<int>(format.line_words());
  if ((signal.standard || !format.mode.is_custom()) && lock.framing.line_words != proper_words) {
    signal.departures.push_back(
        fmt::format("Lines have {} words, where {} has {}.", lock.framing.line_words, name, proper_words));
  }
  if (signal.standard) note_custom_departures(format, *signal.standard, signal);
  if (lock.sent != format.raster()) {
    signal.departures.push_back(fmt::format("V is low on lines {}, where {} has its picture on {}.",
                                            picture_lines(lock.sent), name, picture_lines(format.raster())));
  }
  if (lock.framing.has_inverted_f)
    signal.conventions.emplace_back("F is always 1, so each picture is taken for a progressive frame.");
  if (lock.framing.has_silent_blanking)
    signal.conventions.emplace_back("The vertical blanking has no timing references.");
}

}  // namespace sdi
