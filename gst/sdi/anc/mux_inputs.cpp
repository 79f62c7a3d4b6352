#include "gst/sdi/anc/mux_inputs.h"

#include "gst/glue/element.h"
#include "sdi/anc/picture_packets.h"
#include "sdi/anc/st2038.h"

namespace sdi::gst {

void AudioInput::set_caps(const GstCaps* caps) {
  GstAudioInfo next;
  if (!gst_audio_info_from_caps(&next, caps)) throw NegotiationError("The audio caps are incomplete.");
  // Buffers that are held in doubt are in the old format.
  if (info && !gst_audio_info_is_equal(&*info, &next) && pad.believe()) flush();
  cutter.set_channels(next.channels);
  info = next;
}

bool AudioInput::gather(const FrameSlot& slot, GstClockTime tolerance) {
  while (const std::optional<MuxPad::Item> item = pad.peek(slot.end)) {
    GstBuffer* const buffer = item->buffer.get();
    const bool has_samples = info && !item->is_gap();
    const std::int64_t size = has_samples ? static_cast<std::int64_t>(gst_buffer_get_size(buffer)) / info->bpf
                                          : count_in(item->duration(), {kAudioRate});
    const FrameCutter::Cut cut = cutter.cut(
        {item->time, size, GST_BUFFER_IS_DISCONT(buffer) ? 0 : bounded(tolerance), !has_samples}, slot);
    if (has_samples && !cut.to.empty())
      unpack_pcm(*info, &MappedBuffer(buffer, GST_MAP_READ).bytes()[cut.first * info->bpf], cut.to);
    if (cut.ends_run) cut.ends_slot ? pad.mark_spent() : pad.drop();
    if (cut.ends_slot) return true;
  }
  return pad.has_ended();
}

void AudioInput::flush() {
  pad.flush();
  cutter.flush();
}

void PacketInput::set_caps(const GstCaps* caps) {
  has_whole_pictures =
      g_strcmp0(gst_structure_get_string(gst_caps_get_structure(caps, 0), "alignment"), "frame") == 0;
}

bool PacketInput::gather(const FrameSlot& slot, const Format& format) {
  // Containers round timestamps, some to a millisecond.
  constexpr Nanoseconds kRounding = GST_MSECOND;
  const Nanoseconds end = slot.end - kRounding;
  const Nanoseconds second_picture =
      slot.start + (slot.end - slot.start) / format.pictures_per_frame() - kRounding;
  // It bounds the work on a flood of packets. The rest wait for the next frame.
  constexpr std::size_t kMostPackets = 8192;
  while (const std::optional<MuxPad::Item> item = pad.peek(slot.end)) {
    const Nanoseconds time = item->time.value_or(slot.start);
    if (time >= end || packets.size() + faults.size() >= kMostPackets) return true;
    const Nanoseconds until = time + item->duration();
    if (item->is_gap() && until > slot.end + kRounding) return true;
    const std::size_t first = packets.size();
    read_st2038(MappedBuffer(item->buffer.get(), GST_MAP_READ).bytes(), format, packets, faults);
    for (PlacedPacket& placed : std::span(packets).subspan(first))
      placed.place = place_in_frame(placed.place, format, time >= second_picture ? 1 : 0);
    const bool ends_picture = has_whole_pictures || item->is_gap() ||
                              GST_BUFFER_FLAG_IS_SET(item->buffer.get(), GST_BUFFER_FLAG_MARKER);
    if (ends_picture && (until >= end || !item->time)) {
      pad.mark_spent();
      return true;
    }
    pad.drop();
  }
  return pad.has_ended();
}

void PacketInput::clear() {
  packets.clear();
  faults.clear();
}

}  // namespace sdi::gst
