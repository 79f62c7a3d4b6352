#pragma once

#include <deque>
#include <memory>

#include "sdi/links/cable_set.h"
#include "sdi/links/link_matcher.h"
#include "sdi/raster/durations.h"

namespace sdi {

/// How far apart the cables of a signal may be, and what says so.
struct SkewLimit {
  Nanoseconds most;
  std::string_view standard;
};

SkewLimit skew_limit(const Format& whole);

/// A frame from one cable. A caller derives from it to own the memory.
struct LinkArrival {
  LinkFrame frame;
  std::optional<Nanoseconds> time;
  /// The same for frames that are known to have been split from one. 0 if nothing is known.
  std::uintptr_t origin = 0;
};

/// The frames of one time.
struct Moment {
  PerCable<std::shared_ptr<const LinkArrival>> frames;  ///< By cable. All are null if they make no picture.
  Nanoseconds time = 0;
  Nanoseconds duration = 0;
  int left_out = 0;  ///< Frames that had no partner, or did not fit.
  /// By cable, the frames that it was found to lack before this; negative if it had too many.
  PerCable<int> slips{};
  bool shows_different_pictures = false;
  /// The furthest that a cable is behind cable A, or if negative ahead, where one clock timed them.
  std::optional<Nanoseconds> skew;
};

/// Finds the frames of several cables that belong together: by their timestamps, unless their pictures or a
/// change of mode say otherwise.
class LinkAligner {
 public:
  explicit LinkAligner(FormatTest accepts) : cables_(std::move(accepts)) {}

  const CableSet& cables() const { return cables_; }

  /// Frames of live inputs are not kept waiting for those after them.
  void set_live(bool is_live) { is_live_ = is_live; }
  void set_input(int input, bool is_plugged, bool has_ended);
  void add(int input, std::shared_ptr<const LinkArrival> arrival);
  /// No frame will begin on the input before `end`.
  void add_gap(int input, Nanoseconds end) { tracks_[input].silent_until = end; }
  /// Forgets the frames and their times, but not the cables.
  void restart();

  /// Whether next() waits for more from the input.
  bool wants(int input) const;
  bool is_waiting() const;
  /// Whether all inputs have ended, and their frames have gone.
  bool is_drained() const { return open_inputs().none(); }
  int held(int input) const { return static_cast<int>(tracks_[input].frames.size()) - tracks_[input].head; }
  /// The timestamp of the first frame that is held.
  std::optional<Nanoseconds> head_time(int input) const;
  /// The most frames of one input that it will want to hold.
  int window() const;

  /// Nothing if it must wait. If the frames are overdue, it goes on with those that it has.
  std::optional<Moment> next(bool is_overdue);
  /// No picture will begin before this.
  std::optional<Nanoseconds> settled_time() const;
  /// Whether too many inputs have ended for any more pictures.
  bool has_finished() const;

 private:
  struct Entry {
    std::shared_ptr<const LinkArrival> arrival;  ///< Null once it has gone.
    Nanoseconds time;
    Nanoseconds duration;
    Mode mode;
    Fingerprint fingerprint{};
    Fingerprint details{};
  };

  /// One input's last frames and its next.
  struct Track {
    std::deque<Entry> frames;
    int head = 0;
    Nanoseconds offset = 0;  ///< Its timestamps less the common time.
    std::optional<Nanoseconds> silent_until;
    Fingerprint agreed;
    bool is_plugged = false;
    bool has_ended = true;

    Nanoseconds time_of(int index) const { return frames[index].time - offset; }
    const Entry& next() const { return frames[head]; }
  };

  using Inputs = CableSet::Inputs;

  std::vector<int> inputs_with_frames() const;
  const Track* earliest() const;
  Inputs due_inputs() const;
  Inputs open_inputs() const;
  void follow_clocks();
  void follow_cables();
  bool pair_by_origin();
  bool check_pairing(Moment& moment, bool is_overdue);
  void take_fingerprints(Detail detail);
  Reel reel_of(int input, int other) const;
  std::optional<Nanoseconds> slip_between(int first, int second) const;
  std::optional<int> same_change_of_mode(int changed, int other) const;
  void shift(const PerCable<std::optional<Nanoseconds>>& slips, Moment& moment);
  bool begins_before_others(Inputs present) const;
  void take_due_frames(Moment& moment);
  void describe_pairing(Inputs present, Moment& moment);

  CableSet cables_;
  PerCable<Track> tracks_;
  bool is_live_ = false;
  int depth_ = 1;  ///< The frames of each input that the next decision needs.
  std::optional<Format> fingerprinted_as_;
  std::optional<Nanoseconds> sent_until_;
};

}  // namespace sdi
