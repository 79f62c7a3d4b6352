#include "gst/sdi/anc/mux_inputs.h"

#include <algorithm>

#include "gst/glue/element.h"
#include "sdi/anc/st2038.h"

namespace sdi::gst {
namespace {

bool is_gap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

Nanoseconds bounded(GstClockTime time) {
  return static_cast<Nanoseconds>(std::min<GstClockTime>(time, kLongestTime));
}

Nanoseconds length_of(GstBuffer* buffer) {
  return GST_BUFFER_DURATION_IS_VALID(buffer) ? bounded(GST_BUFFER_DURATION(buffer)) : 0;
}

}  // namespace

std::optional<GstClockTimeDiff> running_time_on(GstAggregatorPad* pad, GstClockTime time) {
  GST_OBJECT_LOCK(pad);
  const GstSegment segment = pad->segment;
  GST_OBJECT_UNLOCK(pad);
  if (!GST_CLOCK_TIME_IS_VALID(time) || segment.format != GST_FORMAT_TIME) return std::nullopt;
  guint64 running_time = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, time, &running_time);
  if (sign == 0 || running_time > GstClockTime{kLongestTime}) return std::nullopt;
  return sign * static_cast<GstClockTimeDiff>(running_time);
}

void ignore_latency_limit(GstPad* sink) {
  const GstPadProbeCallback on_answer = [](GstPad* /*pad*/, GstPadProbeInfo* info,
                                           gpointer /*data*/) noexcept {
    if (GstQuery* const query = GST_PAD_PROBE_INFO_QUERY(info); GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
      gboolean is_live = FALSE;
      GstClockTime least = 0;
      gst_query_parse_latency(query, &is_live, &least, nullptr);
      gst_query_set_latency(query, is_live, GST_CLOCK_TIME_IS_VALID(least) ? least : 0, GST_CLOCK_TIME_NONE);
    }
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(sink,
                    static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PULL),
                    on_answer, nullptr, nullptr);
}

void AudioInput::set_caps(const GstCaps* caps) {
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) throw NegotiationError("The audio caps are incomplete.");
  cutter.set_channels(info.channels);
  info_ = info;
}

bool AudioInput::gather(GstAggregatorPad* pad, const FrameSlot& slot, GstClockTime tolerance) {
  while (const Buffer buffer{gst_aggregator_pad_peek_buffer(pad)}) {
    const bool has_samples = info_ && !is_gap(buffer.get());
    const std::int64_t size = has_samples
                                  ? static_cast<std::int64_t>(gst_buffer_get_size(buffer.get())) / info_->bpf
                                  : count_in(length_of(buffer.get()), {kAudioRate});
    const FrameCutter::Cut cut =
        cutter.cut({running_time_on(pad, GST_BUFFER_PTS(buffer.get())), size,
                    GST_BUFFER_IS_DISCONT(buffer.get()) ? 0 : bounded(tolerance), !has_samples},
                   slot);
    if (has_samples && !cut.to.empty())
      unpack_pcm(*info_, &MappedBuffer(buffer.get(), GST_MAP_READ).bytes()[cut.first * info_->bpf], cut.to);
    if (cut.ends_run) gst_aggregator_pad_drop_buffer(pad);
    if (cut.ends_slot) return true;
  }
  return gst_aggregator_pad_is_eos(pad);
}

void PacketInput::set_caps(const GstCaps* caps) {
  has_whole_frames_ =
      g_strcmp0(gst_structure_get_string(gst_caps_get_structure(caps, 0), "alignment"), "frame") == 0;
}

bool PacketInput::gather(GstAggregatorPad* pad, const FrameSlot& slot, const Format& format) {
  // Containers round timestamps, some to a millisecond.
  const GstClockTimeDiff end = slot.end - GST_MSECOND;
  // No blanking holds as many, so the rest can wait for the next frame.
  constexpr std::size_t kMostPackets = 8192;
  while (const Buffer buffer{gst_aggregator_pad_peek_buffer(pad)}) {
    const GstClockTimeDiff time = running_time_on(pad, GST_BUFFER_PTS(buffer.get())).value_or(slot.start);
    if (time >= end || packets.size() + faults.size() >= kMostPackets) return true;
    const GstClockTimeDiff until = time + length_of(buffer.get());
    if (is_gap(buffer.get()) && until > slot.end + GST_MSECOND) return true;
    read_st2038(MappedBuffer(buffer.get(), GST_MAP_READ).bytes(), format, packets, faults);
    gst_aggregator_pad_drop_buffer(pad);
    const bool is_whole_frame = has_whole_frames_ || is_gap(buffer.get());
    if (is_whole_frame && (until >= end || !GST_BUFFER_PTS_IS_VALID(buffer.get()))) return true;
  }
  return gst_aggregator_pad_is_eos(pad);
}

void PacketInput::flush() {
  packets.clear();
  faults.clear();
}

}  // namespace sdi::gst
