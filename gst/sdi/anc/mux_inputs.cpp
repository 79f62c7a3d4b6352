#include "gst/sdi/anc/mux_inputs.h"

#include <algorithm>
#include <utility>

#include "gst/glue/element.h"
#include "sdi/anc/st2038.h"

namespace sdi::gst {
namespace {

/// The nearest count of events at `rate`. Times are kept far enough from the limits for any sum of two.
std::int64_t count_at(GstClockTimeDiff time, Rational rate) {
  const auto count = static_cast<std::int64_t>(
      gst_util_uint64_scale_round(std::abs(time), rate.num, static_cast<guint64>(rate.den) * GST_SECOND));
  return time < 0 ? -count : count;
}

bool is_gap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

constexpr GstClockTime kLongestTime = G_MAXINT64 / 2;

GstClockTimeDiff duration_of(GstBuffer* buffer) {
  return GST_BUFFER_DURATION_IS_VALID(buffer)
             ? static_cast<GstClockTimeDiff>(std::min(GST_BUFFER_DURATION(buffer), kLongestTime))
             : 0;
}

}  // namespace

std::optional<GstClockTimeDiff> running_time_on(GstAggregatorPad* pad, GstClockTime time) {
  GST_OBJECT_LOCK(pad);
  const GstSegment segment = pad->segment;
  GST_OBJECT_UNLOCK(pad);
  if (!GST_CLOCK_TIME_IS_VALID(time) || segment.format != GST_FORMAT_TIME) return std::nullopt;
  guint64 running_time = 0;
  const int sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, time, &running_time);
  if (sign == 0 || running_time > kLongestTime) return std::nullopt;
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

FrameSlot FrameSlot::at(std::optional<GstClockTimeDiff> time, Rational rate,
                        const std::optional<FrameSlot>& previous) {
  const Cadence cadence(rate);
  FrameSlot slot;
  slot.start = time.value_or(previous ? previous->end : 0);
  slot.end =
      slot.start + static_cast<GstClockTimeDiff>(gst_util_uint64_scale_int(GST_SECOND, rate.den, rate.num));
  slot.first_sample = count_at(slot.start, {kAudioRate});
  slot.number = count_at(slot.start, rate);
  if (previous) {
    const std::int64_t next_sample = previous->first_sample + previous->samples;
    if (!time || std::abs(slot.first_sample - next_sample) < previous->samples / 2) {
      slot.first_sample = next_sample;
      slot.number = previous->number + 1;
    }
  }
  slot.number = (slot.number % cadence.frames() + cadence.frames()) % cadence.frames();
  slot.samples = cadence.samples_in(slot.number);
  return slot;
}

void AudioInput::set_caps(const GstCaps* caps) {
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, caps)) throw NegotiationError("The audio caps are incomplete.");
  if (info_ && is_open_ && info.channels != info_->channels) {
    // Keep what this frame has so far, on the channels that remain.
    const std::size_t count = samples_.size() / info_->channels;
    std::vector<std::int32_t> samples(count * info.channels);
    for (std::size_t i = 0; i < count; ++i) {
      std::copy_n(&samples_[i * info_->channels], std::min(info.channels, info_->channels),
                  &samples[i * info.channels]);
    }
    samples_ = std::move(samples);
  }
  info_ = info;
}

void AudioInput::open(const FrameSlot& slot) {
  if (!info_ || std::exchange(is_open_, true)) return;
  samples_.assign(static_cast<std::size_t>(slot.samples) * info_->channels, 0);
  filled_ = 0;
}

std::int64_t AudioInput::position_of(GstAggregatorPad* pad, GstBuffer* buffer, const FrameSlot& slot,
                                     GstClockTime tolerance) const {
  const std::optional<GstClockTimeDiff> time = running_time_on(pad, GST_BUFFER_PTS(buffer));
  if (!time) return next_position_.value_or(slot.first_sample);
  const std::int64_t position = count_at(*time, {kAudioRate});
  const std::int64_t allowed =
      GST_BUFFER_IS_DISCONT(buffer)
          ? 1
          : count_at(static_cast<GstClockTimeDiff>(std::min(tolerance, kLongestTime)), {kAudioRate});
  return next_position_ && std::abs(position - *next_position_) <= allowed ? *next_position_ : position;
}

bool AudioInput::gather(GstAggregatorPad* pad, const FrameSlot& slot, GstClockTime tolerance) {
  open(slot);
  const std::int64_t slot_end = slot.first_sample + slot.samples;
  while (const Buffer buffer{gst_aggregator_pad_peek_buffer(pad)}) {
    const bool has_samples = info_ && !is_gap(buffer.get());
    const std::int64_t size = has_samples
                                  ? static_cast<std::int64_t>(gst_buffer_get_size(buffer.get())) / info_->bpf
                                  : count_at(duration_of(buffer.get()), {kAudioRate});
    const std::int64_t position = position_ ? *position_ : position_of(pad, buffer.get(), slot, tolerance);
    position_ = position;
    if (has_samples) copy(buffer.get(), position, size, slot);
    if (position + size > slot_end) return true;

    if (has_samples) counts_.dropped += std::max<std::int64_t>(size - used_, 0);
    next_position_ = position + size;
    position_.reset();
    used_ = 0;
    gst_aggregator_pad_drop_buffer(pad);
    if (position + size == slot_end) return true;
  }
  return gst_aggregator_pad_is_eos(pad);
}

void AudioInput::copy(GstBuffer* buffer, std::int64_t position, std::int64_t size, const FrameSlot& slot) {
  const std::int64_t first = std::max(position, slot.first_sample);
  const std::int64_t end = std::min(position + size, slot.first_sample + slot.samples);
  if (first >= end || !info_) return;
  const MappedBuffer mapped(buffer, GST_MAP_READ);
  const std::int64_t channels = info_->channels;
  unpack_pcm(*info_, &mapped.bytes()[(first - position) * info_->bpf],
             std::span(samples_).subspan((first - slot.first_sample) * channels, (end - first) * channels));
  used_ += end - first;
  filled_ += end - first;
}

std::span<const std::int32_t> AudioInput::finish(const FrameSlot& slot) {
  open(slot);
  is_open_ = false;
  counts_.silent += std::max<std::int64_t>(slot.samples - filled_, 0);
  return samples_;
}

AudioInput::Counts AudioInput::take_counts() { return std::exchange(counts_, {}); }

void AudioInput::flush() {
  is_open_ = false;
  position_.reset();
  next_position_.reset();
  used_ = 0;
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
    const GstClockTimeDiff until = time + duration_of(buffer.get());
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
