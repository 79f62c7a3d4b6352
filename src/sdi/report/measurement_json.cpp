#include <fmt/core.h>
#include <json/value.h>
#include <json/writer.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <fstream>
#include <system_error>

#include "sdi/api.h"
#include "sdi/report/measurement.h"

namespace sdi {
namespace {

Json::Value number_or_null(std::optional<double> number) {
  return number && std::isfinite(*number) ? Json::Value(*number) : Json::Value();
}

}  // namespace

std::string to_json(std::span<const Measurement> measurements, const Facts& facts) {
  return text_of_json(json_of(measurements, facts));
}

Json::Value json_of(std::span<const Measurement> measurements, const Facts& facts) {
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
  return report;
}

std::string text_of_json(const Json::Value& json) {
  Json::StreamWriterBuilder style;
  style["indentation"] = "  ";
  style["enableYAMLCompatibility"] = true;  // No space before a colon.
  style["precision"] = 9;
  return Json::writeString(style, json) + "\n";
}

void write_text_file(const std::string& path, std::string_view text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file)
    throw Error(fmt::format("Could not write {}: {}.", path, std::generic_category().message(errno)));
}

}  // namespace sdi
