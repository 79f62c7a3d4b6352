#pragma once

#include "gst/glue/rare_warning.h"
#include "gst/sdi/common/fault_log.h"
#include "sdi/audio/frame_cutter.h"
#include "sdi/codec/embedder.h"

namespace sdi::gst {

/// What sdimux tells of its work, in warnings and in `stats`.
class MuxReport {
 public:
  explicit MuxReport(const Element& element) : element_(&element), fault_log_(element) {}

  void reset();

  /// Faults in the input of the anc pad, which are no damage to the frame.
  void note_packet_faults(const Faults& faults);
  void note_embedded(const Embedder::Result& result, const FrameCutter::Counts& samples);
  void tell_of_left_out(const Embedder::Result& result, const Format& format);
  void tell_of_stray_time(GstPad* pad);
  void next_frame() { ++told_.frames; }

  /// Any thread may call this.
  Structure stats() const;

 private:
  struct Totals {
    guint64 silent_samples = 0;
    guint64 dropped_samples = 0;
    guint64 packets_left_out = 0;
  };

  struct Told {
    std::uint64_t frames = 0;
    bool has_told_of_payload_id = false;
    RareWarning stray_times;
    RareWarning no_room_for_packets;
    RareWarning no_room_for_audio;
  };

  const Element* element_;
  FaultLog fault_log_;
  Guarded<Totals> totals_;
  Told told_;
};

}  // namespace sdi::gst
