#include <fmt/core.h>
#include <json/value.h>
#include <json/writer.h>

#include "sdi/analysis/stream_report.h"

namespace sdi {
namespace {

Json::Value json_name(std::string_view name) { return std::string(name); }
Json::Value json_if(bool is_known, const Json::Value& value) { return is_known ? value : Json::Value(); }

Json::Value fault_json(const StreamFault& placed) {
  const Fault& fault = placed.fault;
  Json::Value json;
  json["kind"] = json_name(info_of(fault.kind).name);
  json["frame"] = placed.frame;
  json["line"] = json_if(fault.line > 0, fault.line);
  json["word"] = json_if(fault.word >= 0, fault.word);
  json["text"] = describe({.kind = fault.kind, .amount = fault.amount});
  if (placed.field > 0) json["field"] = placed.field;
  if (fault.link > 0) json["link"] = std::string(name_of(static_cast<Link>(fault.link + 1)));
  if (fault.amount != 0) json["amount"] = fault.amount;
  return json;
}

Json::Value fault_json(const WiringFault& fault) {
  Json::Value json;
  json["kind"] = fault.kind;
  json["frame"] = json["line"] = json["word"] = Json::Value();
  json["text"] = fault.text;
  for (const int pin : fault.pins) json["pins"].append(pin);
  return json;
}

void add_signal_json(const StreamReport& report, const Signal& signal, Json::Value& json) {
  const Format& format = signal.format;
  json["mode"] = json_name(format.mode.name);
  json["packing"] = signal.is_scrambled ? "serial" : json_name(name_of(format.packing));
  json["container"] = json_if(!report.container.empty(), report.container);
  json["links"] = format.links;
  json["link"] = json_name(name_of(format.link));
  json["lanes"] = format.lanes;
  json["interface"] = json_name(name_of(format.interface));
  json["mapping"] = json_name(name_of(format.mapping));
  const Raster& raster = format.mode.raster;
  json["active_samples"] = raster.active_samples;
  json["active_lines"] = raster.active_lines();
  json["total_samples"] = raster.total_samples;
  json["total_lines"] = raster.total_lines;
}

}  // namespace

std::string to_json(const StreamReport& report, const std::string& pipeline) {
  Json::Value json;
  json["mode"] = json["packing"] = json["payload_id"] = Json::Value();
  for (const char* const list : {"faults", "notes", "packets", "audio_groups", "picture_checksums"})
    json[list] = Json::arrayValue;
  if (report.signal) add_signal_json(report, *report.signal, json);
  json["frames"] = report.frames;
  json["lines"] = report.lines;

  for (const WiringFault& fault : report.wiring_faults) json["faults"].append(fault_json(fault));
  for (const StreamFault& fault : report.faults) json["faults"].append(fault_json(fault));
  json["fault_count"] = report.fault_count();
  json["fault_counts"] = Json::objectValue;
  for (const auto& [kind, count] : report.counts)
    json["fault_counts"][std::string(info_of(kind).name)] = count;
  for (const std::string& note : report.notes) json["notes"].append(note);

  for (const auto& [kind, tally] : report.packets) {
    Json::Value& packet = json["packets"].append(Json::objectValue);
    packet["did"] = kind.did;
    packet["sdid"] = json_if(kind.did < 0x80, kind.sdid);
    packet["name"] = kind.name();
    packet["count"] = tally.count;
    packet["first_line"] = tally.first_line;
  }
  if (report.payload_id) {
    const auto [b1, b2, b3, b4] = report.payload_id->bytes;
    json["payload_id"] = fmt::format("{:02X} {:02X} {:02X} {:02X}", b1, b2, b3, b4);
  }
  for (int group = 0; report.audio_groups >> group != 0; ++group) {
    if ((report.audio_groups >> group & 1U) != 0) json["audio_groups"].append(group + 1);
  }
  for (const std::uint32_t checksum : report.picture_checksums)
    json["picture_checksums"].append(fmt::format("{:08x}", checksum));
  if (!pipeline.empty()) json["pipeline"] = pipeline;

  Json::StreamWriterBuilder writer;
  writer["indentation"] = "  ";
  writer["enableYAMLCompatibility"] = true;
  return Json::writeString(writer, json) + "\n";
}

}  // namespace sdi
