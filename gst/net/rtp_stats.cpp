#include "gst/net/rtp_stats.h"

namespace sdi::gst {

void add_counters(GstStructure* stats,
                  std::initializer_list<std::pair<const char*, std::uint64_t>> counters) {
  for (const auto& [name, count] : counters) gst_structure_set(stats, name, G_TYPE_UINT64, count, nullptr);
}

void add_counters(GstStructure* stats, const Reorderer::Counts& counts) {
  add_counters(stats, {{"lost-datagrams", counts.lost},
                       {"reordered-datagrams", counts.reordered},
                       {"duplicate-datagrams", counts.duplicates},
                       {"late-datagrams", counts.late},
                       {"sequence-restarts", counts.restarts}});
  if (counts.has_second_path)
    add_counters(stats, {{"lost-on-first-path", counts.lost_on_path[0]},
                         {"lost-on-second-path", counts.lost_on_path[1]}});
}

}  // namespace sdi::gst
