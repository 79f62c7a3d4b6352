#include "gst/sdi/anc/audio_output.h"

#include <fmt/core.h>

#include <algorithm>

namespace sdi::gst {
namespace {

constexpr int kChannelPositions = GST_AUDIO_CHANNEL_POSITION_SURROUND_RIGHT + 1;

/// audioconvert lists what follows it first, and then everything. Its first choice spares it mixing channels
/// that have no positions, which it refuses to do.
int preferred_channels(const GstCaps* downstream, int present) {
  for (guint i = 0; i < gst_caps_get_size(downstream); ++i) {
    const Structure choice(gst_structure_copy(gst_caps_get_structure(downstream, i)));
    if (!gst_structure_has_name(choice.get(), "audio/x-raw")) continue;
    if (gst_structure_has_field(choice.get(), "channels")) {
      gst_structure_fixate_field_nearest_int(choice.get(), "channels", present);
      gst_structure_get_int(choice.get(), "channels", &present);
    }
    break;
  }
  return present;
}

guint64 channel_mask_for(int channels, bool needs_positions) {
  if (channels > 2 && !needs_positions) return 0;
  if (channels <= 8) return gst_audio_channel_get_fallback_mask(channels);
  return (guint64{1} << channels) - 1;
}

}  // namespace

bool AudioOutput::follow(const ReceivedAudio& audio, bool is_damaged) {
  if (audio.groups.empty()) return false;
  std::vector<int> present;
  present.reserve(audio.groups.size());
  for (const ReceivedAudio::Group& group : audio.groups) present.push_back(group.number);
  // Damage may hide a group or make one up, and is no reason to change the caps.
  if (is_damaged && has_groups()) return false;
  const bool has_changed = present.size() != groups_.size() || audio.rate != rate_;
  if (audio.rate != rate_) mark_discontinuity();
  groups_ = std::move(present);
  rate_ = audio.rate;
  return has_changed;
}

Caps AudioOutput::choose_caps(const GstCaps* downstream, bool is_for_player) {
  const int present = std::min(kGroupChannels * std::max(static_cast<int>(groups_.size()), 1),
                               is_for_player ? kChannelPositions : INT_MAX);
  Caps caps = intersect(downstream, pcm_caps(std::to_string(rate_).c_str()).get());
  if (gst_caps_is_empty(caps.get())) {
    throw NegotiationError(
        fmt::format("The embedded audio is {} channels of integer samples at {} Hz, which "
                    "downstream does not take. Add audioconvert ! audioresample.",
                    present, rate_));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  GstStructure* const fields = gst_caps_get_structure(caps.get(), 0);
  gst_structure_fixate_field_string(fields, "format", "S32LE");
  gst_structure_fixate_field_nearest_int(fields, "channels", preferred_channels(downstream, present));
  int channels = 0;
  gst_structure_get_int(fields, "channels", &channels);
  guint64 mask = 0;
  const bool has_mask = gst_structure_get(fields, "channel-mask", GST_TYPE_BITMASK, &mask, nullptr);
  if (channels > 1 && (!has_mask || (mask != 0 && std::popcount(mask) != channels))) {
    gst_structure_set(fields, "channel-mask", GST_TYPE_BITMASK, channel_mask_for(channels, is_for_player),
                      nullptr);
  }
  caps.reset(gst_caps_fixate(caps.release()));
  if (!gst_audio_info_from_caps(&info_, caps.get()))
    throw NegotiationError("Downstream asks for audio caps that are not valid.");
  return caps;
}

GstClockTime AudioOutput::time_of(guint64 sample) const {
  return origin_ + gst_util_uint64_scale_int_round(sample, GST_SECOND, rate_);
}

Buffer AudioOutput::buffer_for(const ReceivedAudio& audio, GstClockTime time, GstClockTime duration) {
  if (!has_groups()) return nullptr;
  // Samples are counted, so that timestamps have no gaps. Audio that is not locked to the picture drifts.
  constexpr GstClockTimeDiff kMostDrift = 2 * GST_MSECOND;
  const bool is_discont = !GST_CLOCK_TIME_IS_VALID(origin_) ||
                          std::abs(GST_CLOCK_DIFF(time, time_of(samples_sent_))) > kMostDrift;
  if (is_discont) {
    origin_ = time;
    samples_sent_ = 0;
  }
  const std::size_t count =
      !audio.groups.empty()
          ? audio.size()
          : gst_util_uint64_scale_int_round(
                std::max<GstClockTimeDiff>(GST_CLOCK_DIFF(time_of(samples_sent_), time + duration), 0), rate_,
                GST_SECOND);

  const std::size_t channels = info_.channels;
  interleaved_.assign(count * channels, 0);
  for (const ReceivedAudio::Group& group : audio.groups) {
    const std::size_t place = std::ranges::find(groups_, group.number) - groups_.begin();
    const std::size_t first = place * kGroupChannels;
    if (place == groups_.size() || first >= channels) continue;
    const std::size_t taken = std::min<std::size_t>(kGroupChannels, channels - first);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t channel = 0; channel < taken; ++channel)
        interleaved_[i * channels + first + channel] = group.samples[i][channel];
    }
  }

  Buffer buffer(gst_buffer_new_allocate(nullptr, count * info_.bpf, nullptr));
  if (count > 0) pack_pcm(info_, interleaved_, MappedBuffer(buffer.get(), GST_MAP_WRITE).bytes().data());
  GST_BUFFER_PTS(buffer.get()) = time_of(samples_sent_);
  samples_sent_ += count;
  GST_BUFFER_DURATION(buffer.get()) = time_of(samples_sent_) - GST_BUFFER_PTS(buffer.get());
  if (is_discont) GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  return buffer;
}

}  // namespace sdi::gst
