#pragma once

#include <gst/audio/audio.h>

#include <string>
#include <vector>

#include "gst/glue/handles.h"

namespace sdi::gst {

/// The `channel-order` of ST 2110-30.
struct ChannelOrder {
  std::string text;
  /// GStreamer's channel-mask, or 0 if it has no positions for these channels.
  guint64 mask = 0;
  /// In 7.1, GStreamer has the rear pair before the side pair, and ST 2110 has it after.
  bool swaps_last_pairs = false;

  static ChannelOrder of(const GstAudioInfo& info);
  /// Throws NegotiationError if it is not one of SMPTE2110, or has more channels than the stream.
  static ChannelOrder parse(const std::string& text, int channels);
};

/// Turns interleaved samples of one format to another of the same depth or more, or to the top 24 of 32 bits.
class SampleConverter {
 public:
  SampleConverter(GstAudioFormat from, GstAudioFormat to, bool swaps_last_pairs)
      : from_(gst_audio_format_get_info(from)),
        to_(gst_audio_format_get_info(to)),
        swaps_(swaps_last_pairs) {}

  /// `count` samples, of all channels together.
  void convert(const std::uint8_t* from, std::uint8_t* to, std::size_t count);

 private:
  const GstAudioFormatInfo* from_;
  const GstAudioFormatInfo* to_;
  bool swaps_;
  std::vector<std::int32_t> samples_;
};

inline constexpr const char* kFormatsFor24Bits = "S32LE, S24LE, S24BE, S24_32LE";
inline constexpr const char* kFormatsFor16Bits = "S16LE, S16BE";
inline constexpr int kMostChannels = 64;

/// All the sound that ST 2110-30 carries.
Caps st2110_sound_caps();

}  // namespace sdi::gst
