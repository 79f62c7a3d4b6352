#pragma once

#include <optional>
#include <vector>

#include "sdi/audio/group_places.h"
#include "sdi/audio/schedule.h"
#include "sdi/raster/fault.h"

namespace sdi {

/// Collects embedded audio from consecutive lines. Samples that were lost become as many silent ones, so that
/// the groups stay in step with each other and with the picture.
class AudioReader {
 public:
  explicit AudioReader(const Format& format);

  /// Reads only the horizontal blanking. Its faults are those of audio; a PacketReader finds the others.
  void read(const ConstLine& line, Faults& faults);
  /// Ends a frame.
  ReceivedAudio take();
  /// The next frame does not follow the last.
  void forget() { groups_ = {}; }

 private:
  struct Group {
    std::vector<GroupSample> samples;
    std::uint8_t block_number = 0;  ///< The last; 0 if it is unknown or does not count.
    int line = 0;                   ///< Of the last packet in this frame.
    std::size_t last_run = 0;       ///< The samples in the last SD data packet.
    /// Places in `samples`, which are negative once those samples have been taken.
    std::optional<std::int64_t> block_start;
    std::optional<std::int64_t> guess_end;  ///< Of silence whose length is not yet confirmed.
    std::uint8_t last_block_starts = 0;
    unsigned non_pcm_pairs = 0;  ///< In this frame.

    void note_status(AesBits bits);
  };
  /// The link and the name under which a group travels.
  using Source = std::pair<int, int>;

  /// The group that GroupPlaces gives `source`, or the next free one if that is taken, as when every link
  /// numbers its groups from 1. Null if none is free.
  Group* group_from(Source source);
  void read_copy_flag(const ConstLine& line, int link);
  void read_hd(const ConstLine& line, int link, Faults& faults);
  void read_sd(const ConstLine& line, int link, Faults& faults);
  void read_sd_data(const PacketView& packet, int line, Group& group, std::vector<FaultKind>& faults);
  void read_rate(const ConstLine& line);
  /// Adds silence for packets lost before this one. False if the block numbers show a loss or a repeat.
  bool follow(Group& group, std::uint8_t block_number, int line);

  /// Corrects the length of guessed silence by where the next AES3 block starts.
  static void confirm_guess(Group& group, std::int64_t block_start);

  Spaces spaces_;
  GroupPlaces places_;
  std::optional<AudioSchedule> schedule_;
  std::array<bool, kMaxLinks> is_copy_{};
  bool has_more_groups_ = false;
  std::array<std::optional<Source>, kMaxGroups> sources_;
  std::array<Group, kMaxGroups> groups_;
  int rate_ = kAudioRate;
};

}  // namespace sdi
