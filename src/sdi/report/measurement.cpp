#include "sdi/report/measurement.h"

#include <fmt/core.h>
#include <json/value.h>
#include <json/writer.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <system_error>

#include "sdi/api.h"
#include "sdi/raster/names.h"

namespace sdi {
namespace {

Json::Value number_or_null(std::optional<double> number) {
  return number && std::isfinite(*number) ? Json::Value(*number) : Json::Value();
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  return Names<Verdict, 4>{{"pass", "fail", "not measurable", "no limit"}}.of(verdict);
}

Verdict Measurement::verdict() const {
  if (!value || !std::isfinite(*value)) return Verdict::not_measurable;
  if (!minimum && !maximum) return Verdict::no_limit;
  const bool is_low = minimum && *value < *minimum - uncertainty;
  const bool is_high = maximum && *value > *maximum + uncertainty;
  if (is_low || is_high) return Verdict::fail;
  return is_rough ? Verdict::not_measurable : Verdict::pass;
}

Verdict overall_verdict(std::span<const Measurement> measurements) {
  for (const Verdict verdict : {Verdict::fail, Verdict::pass}) {
    if (std::ranges::count(measurements, verdict, &Measurement::verdict) > 0) return verdict;
  }
  return Verdict::not_measurable;
}

std::string to_json(std::span<const Measurement> measurements, const Facts& facts) {
  Json::Value report(Json::objectValue);
  for (const auto& [name, text] : facts) report[name] = text;
  report["verdict"] = std::string(name_of(overall_verdict(measurements)));
  Json::Value& list = report["measurements"] = Json::Value(Json::arrayValue);
  for (const Measurement& measurement : measurements) {
    Json::Value& entry = list.append(Json::objectValue);
    entry["name"] = measurement.name;
    entry["value"] = number_or_null(measurement.value);
    entry["unit"] = measurement.unit;
    entry["minimum"] = number_or_null(measurement.minimum);
    entry["maximum"] = number_or_null(measurement.maximum);
    entry["clause"] = measurement.clause;
    entry["verdict"] = std::string(name_of(measurement.verdict()));
    if (measurement.uncertainty > 0) entry["uncertainty"] = number_or_null(measurement.uncertainty);
    if (!measurement.note.empty()) entry["note"] = measurement.note;
  }
  Json::StreamWriterBuilder style;
  style["indentation"] = "  ";
  style["enableYAMLCompatibility"] = true;  // No space before a colon.
  style["precision"] = 9;
  return Json::writeString(style, report) + "\n";
}

void write_text_file(const std::string& path, std::string_view text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file)
    throw Error(fmt::format("Could not write {}: {}.", path, std::generic_category().message(errno)));
}

}  // namespace sdi
