#pragma once

#include <vector>

#include "gst/glue/properties.h"
#include "sdi/audio/samples.h"

namespace sdi::gst {

/// The properties of sdimux.
struct MuxSettings {
  int first_group = 1;
  std::vector<int> channel_map;
  bool extended_packets = true;
  int non_pcm_pairs = 0;
  std::uint64_t alignment_threshold = 1500 * GST_USECOND;

  template <class Impl>
  static void install(const Properties<Impl, MuxSettings>& properties) {
    properties.add(&MuxSettings::first_group,
                   {"first-group", "First group",
                    "The group that takes the first four channels; groups 5 to 8 need two links, 3G or more",
                    GST_PARAM_MUTABLE_PLAYING},
                   1, kMaxGroups);
    properties.add(
        &MuxSettings::channel_map,
        {"channel-map", "Channel map",
         "The embedded channel, from 1, that each channel on the audio pad replaces, such as <7,8>. All "
         "others stay, and first-group is ignored",
         GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &MuxSettings::extended_packets,
        {"extended-packets", "Extended packets",
         "In SD, send all 24 bits of S24 and S32 audio rather than the top 20", GST_PARAM_MUTABLE_PLAYING});
    properties.add(
        &MuxSettings::non_pcm_pairs,
        {"non-pcm-pairs", "Non-PCM pairs",
         "A mask of the channel pairs whose status says that they hold data, such as Dolby E; bit 0 is "
         "the first pair",
         GST_PARAM_MUTABLE_PLAYING},
        0, 0xFFFF);
    properties.add(
        &MuxSettings::alignment_threshold,
        {"alignment-threshold", "Alignment threshold",
         "Nanoseconds by which audio timestamps may stray before silence is added or samples are dropped",
         GST_PARAM_MUTABLE_PLAYING});
  }
};

}  // namespace sdi::gst
