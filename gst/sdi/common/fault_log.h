#pragma once

#include <cstdint>
#include <vector>

#include "gst/glue/properties.h"
#include "sdi/raster/fault.h"

namespace sdi::gst {

inline constexpr PropertyInfo kStatsProperty{
    "stats", "Statistics",
    "Counts of frames, of damaged frames and of each kind of fault, since the element started"};

/// Counts faults for an element's `stats`, and posts them as warnings at a bounded rate.
class FaultLog {
 public:
  explicit FaultLog(const Element& element) : element_(&element) {}

  /// `already_posted` are counted too: an element further up found them.
  void record_frame(std::uint64_t frame, const Faults& faults, const Faults& already_posted = {});
  /// A fault that no frame carries. `frame` is the one before it.
  void record(std::uint64_t frame, const Fault& fault);

  /// Any thread may call this.
  Structure stats() const;
  void reset();

 private:
  struct Counts {
    std::uint64_t frames = 0;
    std::uint64_t damaged_frames = 0;
    std::vector<std::uint64_t> faults = std::vector<std::uint64_t>(fault_kinds().size());
  };

  void post(std::uint64_t frame, const Fault& fault);

  const Element* element_;
  Guarded<Counts> counts_;
  gint64 paid_until_ = 0;
  std::uint64_t unposted_ = 0;
};

}  // namespace sdi::gst
