#include "gst/sdi/common/repairs_meta.h"

#include <algorithm>
#include <array>
#include <string>

namespace sdi::gst {
namespace {

constexpr const char* kRepairsMetaName = "GstSdiRepairsMeta";
constexpr const char* kLoneFaultName = "GstSdiFault";

const GstMetaInfo* repairs_meta_info() {
  static std::array<const gchar*, 1> tags{nullptr};
  static const GstMetaInfo* const info =
      gst_meta_register_custom(kRepairsMetaName, tags.data(), nullptr, nullptr, nullptr);
  return info;
}

Fault fault_of(const GstStructure* fields) {
  Fault fault;
  const char* const name = gst_structure_get_string(fields, "kind");
  for (const FaultKindInfo& info : fault_kinds()) {
    if (name != nullptr && info.name == name) fault.kind = info.kind;
  }
  gst_structure_get(fields, "line", G_TYPE_INT, &fault.line, "word", G_TYPE_INT, &fault.word, "link",
                    G_TYPE_INT, &fault.link, "amount", G_TYPE_INT, &fault.amount, "lane", G_TYPE_INT,
                    &fault.lane, nullptr);
  return fault;
}

}  // namespace

Structure fault_structure(const Fault& fault) {
  return Structure(gst_structure_new(
      "sdi-fault", "kind", G_TYPE_STRING, std::string(info_of(fault.kind).name).c_str(), "line", G_TYPE_INT,
      fault.line, "word", G_TYPE_INT, fault.word, "link", G_TYPE_INT, fault.link, "amount", G_TYPE_INT,
      fault.amount, "lane", G_TYPE_INT, fault.lane, nullptr));
}

void attach_repairs(GstBuffer* frame, const Faults& faults) {
  if (faults.empty() || repairs_meta_info() == nullptr) return;
  std::vector<Structure> list;
  std::ranges::transform(faults, std::back_inserter(list), fault_structure);
  set_structure_array(gst_custom_meta_get_structure(gst_buffer_add_custom_meta(frame, kRepairsMetaName)),
                      "faults", std::move(list));
}

Faults repairs_of(GstBuffer* frame) {
  GstCustomMeta* const meta =
      repairs_meta_info() != nullptr ? gst_buffer_get_custom_meta(frame, kRepairsMetaName) : nullptr;
  const GValue* const list =
      meta != nullptr ? gst_structure_get_value(gst_custom_meta_get_structure(meta), "faults") : nullptr;
  Faults faults;
  for (guint i = 0; list != nullptr && i < gst_value_array_get_size(list); ++i) {
    faults.push_back(fault_of(gst_value_get_structure(gst_value_array_get_value(list, i))));
  }
  return faults;
}

Event lone_fault_event(const LoneFault& lone) {
  Structure fields = fault_structure(lone.fault);
  gst_structure_set_name(fields.get(), kLoneFaultName);
  gst_structure_set(fields.get(), "open-frame", G_TYPE_BOOLEAN, lone.has_open_frame ? TRUE : FALSE, nullptr);
  return Event(gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, fields.release()));
}

std::optional<LoneFault> lone_fault_in(GstEvent* event) {
  if (!gst_event_has_name(event, kLoneFaultName)) return std::nullopt;
  const GstStructure* const fields = gst_event_get_structure(event);
  gboolean has_open_frame = FALSE;
  gst_structure_get_boolean(fields, "open-frame", &has_open_frame);
  return LoneFault{fault_of(fields), has_open_frame != FALSE};
}

bool is_repairs_meta(const GstMeta* meta) { return meta->info == repairs_meta_info(); }

}  // namespace sdi::gst
