#include "gst/sdi/anc/mux_report.h"

#include <fmt/core.h>

#include <utility>

#include "gst/sdi/anc/meta_writer.h"

namespace sdi::gst {

void MuxReport::reset() {
  fault_log_.reset();
  totals_.set({});
  told_ = {};
}

void MuxReport::note_packet_faults(const Faults& faults) {
  for (const Fault& fault : faults) fault_log_.record(told_.frames, fault);
}

void MuxReport::note_embedded(const Embedder::Result& result, const FrameCutter::Counts& samples) {
  fault_log_.record_frame(told_.frames, result.faults);
  totals_.update([&](Totals& totals) {
    totals.silent_samples += samples.silent;
    totals.dropped_samples += samples.dropped + result.samples_left_out;
    totals.packets_left_out += result.packets_left_out.size();
  });
}

void MuxReport::tell_of_left_out(const Embedder::Result& result, const Format& format) {
  if (!result.packets_left_out.empty() && told_.no_room_for_packets.is_due())
    element_->warn(left_out_text(result.packets_left_out, format));
  if (result.has_own_payload_id && !std::exchange(told_.has_told_of_payload_id, true)) {
    element_->warn(
        "A payload ID on the anc pad was left out, since the frames have their own. To send it, set "
        "payload-id=false on the encoder.");
  }
  if (result.samples_left_out > 0 && told_.no_room_for_audio.is_due()) {
    element_->warn(
        fmt::format("{} audio samples were left out of frame {}, since other packets fill its horizontal "
                    "blanking, or the channels that stay in their group have fewer.",
                    result.samples_left_out, told_.frames));
  }
}

void MuxReport::tell_of_stray_time(GstPad* pad) {
  if (!told_.stray_times.is_due()) return;
  element_->warn(fmt::format("A timestamp on the {} pad is far ahead of those around it, and was ignored.",
                             GST_PAD_NAME(pad)));
}

Structure MuxReport::stats() const {
  Structure stats = fault_log_.stats();
  const Totals totals = totals_.get();
  gst_structure_set(stats.get(), "silent-samples", G_TYPE_UINT64, totals.silent_samples, "dropped-samples",
                    G_TYPE_UINT64, totals.dropped_samples, "packets-left-out", G_TYPE_UINT64,
                    totals.packets_left_out, nullptr);
  return stats;
}

}  // namespace sdi::gst
