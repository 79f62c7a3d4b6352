#pragma once

#include <vector>

#include "sdi/audio/channel_status.h"
#include "sdi/audio/schedule.h"
#include "sdi/raster/blanking.h"

namespace sdi {

/// Which groups to fill, and how.
struct AudioLayout {
  int channels = 2;
  int first_group = 0;
  int depth = 24;                   ///< 16, 20 or 24. SD sends 24 with extended packets.
  std::uint32_t non_pcm_pairs = 0;  ///< Bit n marks channels 2n and 2n + 1 as data.

  int groups() const { return (channels + kGroupChannels - 1) / kGroupChannels; }
  /// Throws Error unless `format` has these groups.
  void validate(const Format& format) const;
  bool operator==(const AudioLayout&) const = default;
};

/// A frame's worth of samples.
struct AudioFrame {
  AudioLayout layout;
  std::int64_t number = 0;  ///< The frame's place in the Cadence, which gives the number of samples.
  std::span<const std::int32_t> samples;  ///< Interleaved, in the top 24 bits.
};

/// Puts audio into consecutive lines, in place of the same groups and beside anything else.
class AudioWriter {
 public:
  /// `format` must carry audio.
  explicit AudioWriter(const Format& format);

  /// Begins a frame. The samples must last until finish(). Throws Error if they do not fit the format.
  void start(const AudioFrame& frame);
  /// Takes every line in order, and changes only its horizontal blanking.
  void write(const Line& line);
  /// The most samples of any group that found no room.
  int finish() const;

 private:
  struct Group {
    int written = 0;
    int left_out = 0;
    std::uint8_t block_number = 0;
  };
  /// Of the layout, from 0.
  struct GroupRange {
    int begin;
    int end;
  };

  void set_layout(const AudioLayout& layout);
  GroupRange groups_on(int link) const;
  /// Removes the packets that are being replaced, and gives the first free word.
  std::size_t clear(const Line& line, const PacketPlace& place) const;
  void write_hd(const Line& line, int link);
  void write_hd_control(const Line& line, int link) const;
  void write_sd(const Line& line, int link);
  GroupSample sample_of(int group, int index) const;
  AesBits bits_of(int group, int index) const;

  Spaces spaces_;
  Blanking blanking_;
  Cadence cadence_;
  std::vector<AudioSchedule> schedules_;
  const AudioSchedule* schedule_ = nullptr;
  AudioFrame frame_{{.channels = 0}};
  std::array<std::uint32_t, ChannelStatus::kBits> status_bits_{};  ///< Channel n's in bit n.
  int status_position_ = 0;                                        ///< Of the frame's first sample.
  int samples_ = 0;
  std::array<Group, kMaxGroups> groups_;
};

}  // namespace sdi
