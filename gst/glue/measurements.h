#pragma once

#include <span>
#include <string>

#include "gst/glue/element.h"
#include "sdi/report/measurement.h"

namespace sdi::gst {

/// Has the fields of the JSON form. Those that would be null are left out.
inline Structure structure_of(const Measurement& measurement) {
  Structure structure(gst_structure_new("measurement", "name", G_TYPE_STRING, measurement.name.c_str(),
                                        "unit", G_TYPE_STRING, measurement.unit.c_str(), "clause",
                                        G_TYPE_STRING, measurement.clause.c_str(), "verdict", G_TYPE_STRING,
                                        std::string(name_of(measurement.verdict())).c_str(), nullptr));
  const auto set = [&](const char* field, std::optional<double> number) {
    if (number) gst_structure_set(structure.get(), field, G_TYPE_DOUBLE, *number, nullptr);
  };
  if (measurement.verdict() != Verdict::not_measurable) set("value", measurement.value);
  set("minimum", measurement.minimum);
  set("maximum", measurement.maximum);
  if (measurement.uncertainty > 0) set("uncertainty", measurement.uncertainty);
  if (!measurement.note.empty()) {
    gst_structure_set(structure.get(), "note", G_TYPE_STRING, measurement.note.c_str(), nullptr);
  }
  return structure;
}

/// A structure called `name`, with the facts, `verdict`, and a structure under each measurement's name.
inline Structure structure_of(const char* name, std::span<const Measurement> measurements,
                              const Facts& facts = {}) {
  Structure report(gst_structure_new(name, "verdict", G_TYPE_STRING,
                                     std::string(name_of(overall_verdict(measurements))).c_str(), nullptr));
  for (const auto& [field, text] : facts) {
    gst_structure_set(report.get(), field.c_str(), G_TYPE_STRING, text.c_str(), nullptr);
  }
  for (const Measurement& measurement : measurements) {
    gst_structure_set(report.get(), measurement.name.c_str(), GST_TYPE_STRUCTURE,
                      structure_of(measurement).get(), nullptr);
  }
  return report;
}

/// Writes the JSON to `location` unless that is empty, then posts an element message named after the factory.
/// Throws Error if the file cannot be written.
inline void publish(const Element& element, std::span<const Measurement> measurements, const Facts& facts,
                    const std::string& location) {
  if (!location.empty()) write_text_file(location, to_json(measurements, facts));
  element.post_element_message(structure_of(element.factory_name(), measurements, facts));
}

}  // namespace sdi::gst
