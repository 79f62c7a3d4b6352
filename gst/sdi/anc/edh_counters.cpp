#include "gst/sdi/anc/edh_counters.h"

namespace sdi::gst {

void EdhCounters::count(const PlacedPackets& packets) {
  for (const PlacedPacket& placed : packets) {
    const std::optional<EdhReport> report = EdhReport::from(placed.packet);
    if (!report) continue;
    const std::uint8_t flags = report->any_flags();
    counts_.update([&](Counts& counts) {
      if ((flags & (kEdhErrorHere | kEdhErrorAlready)) != 0) ++counts.errors;
      if ((flags & (kEdhFaultHere | kEdhFaultAlready)) != 0) ++counts.faults;
      if ((flags & kEdhUnknownStatus) != 0) ++counts.unknown;
    });
  }
}

Structure EdhCounters::added_to(Structure stats) const {
  const Counts counts = counts_.get();
  gst_structure_set(stats.get(), "edh-upstream-errors", G_TYPE_UINT64, counts.errors, "edh-upstream-faults",
                    G_TYPE_UINT64, counts.faults, "edh-unknown-status", G_TYPE_UINT64, counts.unknown,
                    nullptr);
  return stats;
}

}  // namespace sdi::gst
