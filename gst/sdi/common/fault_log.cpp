#include "gst/sdi/common/fault_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "gst/sdi/common/repairs_meta.h"

namespace sdi::gst {

void FaultLog::record_frame(std::uint64_t frame, const Faults& faults, const Faults& already_posted) {
  const auto is_new = [&](const Fault& fault) { return std::ranges::count(already_posted, fault) == 0; };
  counts_.update([&](Counts& counts) {
    ++counts.frames;
    if (has_damage(faults) || has_damage(already_posted)) ++counts.damaged_frames;
    for (const Fault& fault : already_posted) ++counts.faults.at(static_cast<std::size_t>(fault.kind));
  });
  for (const Fault& fault : faults) {
    if (is_new(fault)) record(frame, fault);
  }
}

void FaultLog::record(std::uint64_t frame, const Fault& fault) {
  counts_.update([&](Counts& counts) { ++counts.faults.at(static_cast<std::size_t>(fault.kind)); });
  post(frame, fault);
}

void FaultLog::post(std::uint64_t frame, const Fault& fault) {
  // A token bucket: ten warnings at once, then one a second. A loss of signal may overdraw it, so that a
  // flood of lesser faults cannot hide one.
  constexpr gint64 kCost = G_USEC_PER_SEC;
  const gint64 burst = fault.kind == FaultKind::signal_lost ? 15 : 10;
  const gint64 now = g_get_monotonic_time();
  if (paid_until_ > now + (burst - 1) * kCost) {
    ++unposted_;
    return;
  }
  paid_until_ = std::max(paid_until_, now) + kCost;

  Structure details = fault_structure(fault);
  gst_structure_set(details.get(), "frame", G_TYPE_UINT64, frame, "unposted", G_TYPE_UINT64, unposted_,
                    nullptr);
  const bool has_place = fault.line > 0 || fault.link > 0;
  std::string text = fmt::format("frame {}{} {}", frame, has_place ? "," : ":", describe(fault));
  if (unposted_ > 0) text += fmt::format(" (and {} more faults since the last message)", unposted_);
  unposted_ = 0;
  element_->warn(text, std::move(details));
}

Structure FaultLog::stats() const {
  const Counts counts = counts_.get();
  Structure stats(gst_structure_new("application/x-sdi-stats", "frames", G_TYPE_UINT64, counts.frames,
                                    "damaged-frames", G_TYPE_UINT64, counts.damaged_frames, nullptr));
  for (const FaultKindInfo& info : fault_kinds()) {
    gst_structure_set(stats.get(), std::string(info.counter).c_str(), G_TYPE_UINT64,
                      counts.faults.at(static_cast<std::size_t>(info.kind)), nullptr);
  }
  return stats;
}

void FaultLog::reset() {
  counts_.set({});
  paid_until_ = 0;
  unposted_ = 0;
}

}  // namespace sdi::gst
