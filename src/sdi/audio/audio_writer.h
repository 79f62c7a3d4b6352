#pragma once

#include <vector>

#include "sdi/audio/group_places.h"
#include "sdi/audio/schedule.h"
#include "sdi/audio/shared_group.h"
#include "sdi/raster/blanking.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// Puts audio into consecutive lines, in place of the same channels and beside anything else.
class AudioWriter {
 public:
  /// `format` must carry audio.
  explicit AudioWriter(const Format& format);

  /// Begins a frame, whose layout is valid. The samples must last until finish(). Throws Error if they do not
  /// fit it.
  void start(const AudioFrame& frame);
  /// While this holds, pass the frame's lines to survey() before writing any of them.
  bool needs_survey() const;
  void survey(const ConstLine& line);
  /// Takes every line in order, and changes only its horizontal blanking. `faults` gets the packets that it
  /// corrects.
  void write(const Line& line, Faults& faults);
  /// The most samples of any group that found no room.
  int finish();

 private:
  struct Group {
    std::array<int, kGroupChannels> inputs{};  ///< The layout's channel for each of `given`.
    std::uint8_t given = 0;                    ///< Channel n in bit n.
    /// The frame already has this group, with channels that must stay. New samples then go into its packets.
    bool is_shared = false;
    SharedGroup shared;
    int written = 0;
    int left_out = 0;
    std::uint8_t block_number = 0;

    bool is_replaced() const { return given != 0 && !is_shared; }
  };

  void set_layout(const AudioLayout& layout);
  bool may_share(const Group& group) const;
  /// Null unless `did` is one of `dids`.
  Group* group_for(const GroupDids& dids, Word did, int link);
  /// Removes the packets that are being replaced, and gives the first free word.
  std::size_t clear(const Line& line, const PacketPlace& place);
  void clear_copy_flag(const Line& line, int link) const;
  void mark_active(const Line& line, int link);
  static void correct_hd(const Line& line, int link, Faults& faults);
  void share_hd(const Line& line, int link);
  void write_hd(const Line& line, int link);
  void share_sd(const Line& line, int link);
  void write_sd(const Line& line, int link);
  GroupSample sample_of(const Group& group, int index) const;
  AesBits bits_of(int number, int index) const;

  Spaces spaces_;
  Blanking blanking_;
  Cadence cadence_;
  GroupPlaces places_;
  std::vector<AudioSchedule> schedules_;
  const AudioSchedule* schedule_ = nullptr;
  AudioFrame frame_{{.channels = 0}};
  std::array<GroupStatus, kMaxGroups> status_{};
  int status_position_ = 0;  ///< Of the frame's first sample.
  int samples_ = 0;
  std::array<Group, kMaxGroups> groups_;
  std::array<std::vector<int>, kMaxLinks> groups_on_;  ///< The numbers of those that are given anything.
};

}  // namespace sdi
