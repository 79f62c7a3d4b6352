#pragma once

#include "gst/sdi/common/fault_log.h"
#include "sdi/links/link_aligner.h"

namespace sdi::gst {

/// What sdilinkjoin tells of its cables, in messages and in `stats`.
class JoinReport {
 public:
  explicit JoinReport(const Element& element) : element_(&element), fault_log_(element) {}

  void reset();
  /// The next frame is the first after a flush.
  void restart() { told_.is_starting = true; }

  void note_left_out(const Moment& moment, const CableSet& cables);
  /// Adds the loss of a cable to `repairs`, at its first frame.
  void note_joined(const Moment& moment, const CableSet& cables, bool is_live, Faults& repairs);
  /// Throws Error if frames came, and none made a picture.
  void note_end(const LinkAligner& aligner, bool is_live) const;

  /// Any thread may call this.
  Structure stats() const;

 private:
  struct Counts {
    std::uint64_t concealed_frames = 0;
    std::uint64_t unpaired_frames = 0;
    std::uint64_t mismatched_frames = 0;
    std::uint64_t slips = 0;
    bool is_swapped = false;
    std::optional<Nanoseconds> skew;
    Nanoseconds skew_limit = 0;
  };

  struct Told {
    std::uint64_t frames = 0;
    bool is_starting = true;
    int early_frames = 0;
    std::string order;
    CableSet::Inputs lost;
    bool is_mismatched = false;
    bool is_skewed = false;
  };

  void note_order(const CableSet& cables);
  void note_skew(Nanoseconds skew, const Format& whole);
  void note_losses(const Moment& moment, const CableSet& cables, Faults& repairs);

  const Element* element_;
  FaultLog fault_log_;
  Guarded<Counts> counts_;
  Told told_;
};

}  // namespace sdi::gst
