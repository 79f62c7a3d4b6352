#include <fmt/core.h>
#include <json/value.h>

#include "sdi/analysis/stream_report.h"

namespace sdi {
namespace {

Json::Value json_name(std::string_view name) { return std::string(name); }
Json::Value json_if(bool is_known, const Json::Value& value) { return is_known ? value : Json::Value(); }

Json::Value json_list(const std::vector<std::string>& sentences) {
  Json::Value json = Json::arrayValue;
  for (const std::string& sentence : sentences) json.append(sentence);
  return json;
}

Json::Value fault_json(const StreamFault& placed, const StreamReport& report) {
  const Fault& fault = placed.fault;
  Json::Value json;
  json["kind"] = json_name(info_of(fault.kind).name);
  json["frame"] = placed.frame;
  json["line"] = json_if(fault.line > 0, fault.line);
  json["word"] = json_if(fault.word >= 0, fault.word);
  json["text"] = describe({.kind = fault.kind, .amount = fault.amount});
  if (placed.field > 0) json["field"] = placed.field;
  if (placed.link >= 0) json["link"] = json_name(name_of(static_cast<Link>(placed.link + 1)));
  if (placed.lane >= 0) json["stream"] = placed.lane == 0 ? "C" : "Y";
  if (placed.lane >= 0 && placed.link >= 0) json["data_stream"] = report.data_stream_of(placed);
  if (const std::optional<WrongWord>& word = placed.word) {
    json["found"] = bus_values({&word->found, 1}, report.is_eight_bit());
    if (word->proper) json["proper"] = bus_values({&*word->proper, 1}, report.is_eight_bit());
  }
  if (fault.amount != 0) json["amount"] = fault.amount;
  return json;
}

Json::Value fault_json(const WiringFault& fault) {
  Json::Value json;
  json["kind"] = fault.kind;
  json["frame"] = json["line"] = json["word"] = Json::Value();
  json["text"] = fault.text;
  for (const int pin : fault.pins) json["pins"].append(pin);
  if (!fault.lane.empty()) json["lane"] = fault.lane;
  if (!fault.evidence.empty()) json["evidence"] = fault.evidence;
  return json;
}

void add_signal_json(const Signal& signal, Json::Value& json) {
  const Format& format = signal.format;
  json["mode"] = json_name(format.mode.name);
  json["packing"] = signal.is_scrambled ? "serial" : json_name(name_of(format.packing));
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
  if (signal.standard) json["standard"] = json_name(signal.standard->name);
  if (is_uhd(format.mode)) json["division"] = json_name(name_of(format.division));
}

void add_short_capture_json(const ShortCapture& capture, Json::Value& json) {
  if (capture.modes.size() == 1) json["mode"] = json_name(capture.modes[0].name);
  json["packing"] = capture.reading.is_scrambled ? "serial" : json_name(name_of(capture.reading.packing));
  json["words"] = capture.words.size();
  for (const auto& [word, code, line] : capture.references) {
    Json::Value& reference = json["timing_references"].append(Json::objectValue);
    reference["word"] = word;
    reference["f"] = code.flags.second_field ? 1 : 0;
    reference["v"] = code.flags.blanking ? 1 : 0;
    reference["h"] = code.is_eav ? 1 : 0;
    reference["line"] = json_if(line > 0, line);
  }
}

void add_packets_json(const StreamReport& report, Json::Value& json) {
  for (const auto& [kind, tally] : report.packets) {
    Json::Value& packet = json["packets"].append(Json::objectValue);
    packet["did"] = kind.did;
    packet["sdid"] = json_if(kind.did < 0x80, kind.sdid);
    packet["name"] = kind.name();
    packet["count"] = tally.count;
    packet["first_line"] = tally.first_line;
  }
  if (report.payload_id) {
    json["payload_id"] = report.payload_id->hex();
    json["payload_id_text"] = report.payload_id->in_words();
  }
  if (report.timecodes) {
    json["timecode"]["first"] = text_of(report.timecodes->first);
    json["timecode"]["last"] = text_of(report.timecodes->second);
  }
  for (int group = 0; report.audio_groups >> group != 0; ++group) {
    if ((report.audio_groups >> group & 1U) != 0) json["audio_groups"].append(group + 1);
  }
}

Json::Value flow_json(const st2110::FlowSummary& flow) {
  Json::Value json;
  json["destination"] = flow.destination;
  json["kind"] = flow.kind;
  json["format"] = flow.format;
  json["datagrams"] = flow.datagrams;
  json["lost"] = flow.lost;
  json["sender_type"] = json_if(!flow.sender_type.empty(), flow.sender_type);
  return json;
}

}  // namespace

std::string to_json(const StreamReport& report, const std::string& pipeline) {
  Json::Value json;
  json["mode"] = json["packing"] = json["payload_id"] = json["payload_id_text"] = json["timecode"] =
      Json::Value();
  for (const char* const list : {"faults", "modes_that_fit", "packets", "audio_groups", "picture_checksums"})
    json[list] = Json::arrayValue;
  if (report.signal) add_signal_json(*report.signal, json);
  if (report.short_capture) add_short_capture_json(*report.short_capture, json);
  if (report.signal || report.short_capture)
    json["container"] = json_if(!report.container.empty(), report.container);
  for (const Mode& mode : report.modes_that_fit()) json["modes_that_fit"].append(json_name(mode.name));
  if (report.wave) json["waveform"] = json_of(report.wave->measurements, report.wave->facts);
  for (const st2110::FlowSummary& flow : report.flows) json["flows"].append(flow_json(flow));
  json["frames"] = report.frames;
  json["lines"] = report.lines;

  for (const WiringFault& fault : report.wiring_faults) json["faults"].append(fault_json(fault));
  for (const StreamFault& fault : report.faults) json["faults"].append(fault_json(fault, report));
  json["fault_count"] = report.fault_count();
  json["fault_counts"] = Json::objectValue;
  for (const auto& [kind, count] : report.counts)
    json["fault_counts"][std::string(info_of(kind).name)] = count;
  const StreamVerdict verdict = verdict_on(report);
  json["verdict"] = std::array{"clean", "unproven", "faulty"}.at(static_cast<std::size_t>(verdict.outcome));
  json["assumptions"] = json_list(verdict.assumptions);
  json["unchecked"] = json_list(verdict.unchecked);
  json["notes"] = json_list(report.notes);

  add_packets_json(report, json);
  for (const std::uint32_t checksum : report.picture_checksums)
    json["picture_checksums"].append(fmt::format("{:08x}", checksum));
  if (!pipeline.empty()) json["pipeline"] = pipeline;

  return text_of_json(json);
}

}  // namespace sdi
