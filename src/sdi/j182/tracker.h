#pragma once

#include "sdi/j182/oddities.h"
#include "sdi/j182/sync_status.h"

namespace sdi::j182 {

/// A field that is longer or shorter by more than this is not the same field with lines added or lost.
inline constexpr int kMostSlippedLines = 8;

class LineSink {
 public:
  virtual ~LineSink() = default;

  /// The capture holds the line, the one before it and the start of the next.
  virtual void take(const SyncedLine& line, const WaveWindow& capture) = 0;
};

/// Finds the system of a waveform, and holds lock on its lines and fields. Lines wait for the first vertical
/// sync, which numbers them, and where 240p or 288p has the same lines, for the second.
class Tracker {
 public:
  /// Throws Error if the rate is too low for any system. The sink must outlive this.
  Tracker(const WaveFormat& format, LineSink& sink);

  void push(ConstBytes bytes);
  /// The input has ended: gives the sink every line that is left.
  void finish();

  SyncStatus status() const;

 private:
  /// The broad pulses seen so far, in half lines.
  struct BroadRun {
    int length = 0;
    int previous_length = 0;
    bool has_start = false;    ///< Whether a half line without one came before them.
    bool is_unbroken = false;  ///< Whether they go on through the middle of a line.
    /// In half lines, since the start of the last run that was taken for vertical sync.
    std::optional<int> since_vertical;
    int previous_field = 0;
  };

  const WaveFormat& format() const { return window_.format(); }
  double settled() const;
  Diagnosis diagnosis() const;
  void advance(bool is_at_end);
  bool search(bool is_at_end);
  void acquire(std::int64_t end);
  void acquire_rotated(std::int64_t end);
  bool track(bool is_at_end);
  void lose_lock();
  void accept(SyncedLine line);
  void end_broad_run(int half);
  /// The system that a run shows, whose start was `field_halves` after that of the last one.
  const System& scan_shown(int field_halves);
  void release(std::size_t lines);

  WaveWindow window_;
  LineSink* sink_;
  SyncCounts counts_;
  Oddities oddities_;
  std::int64_t search_from_ = 0;
  Diagnosis diagnosis_;
  std::optional<LineLock> lock_;
  const System* locked_ = nullptr;  ///< The system that the line sync alone suggests.
  const System* system_ = nullptr;  ///< That, with the scan that vertical sync has shown.

  /// Lines that were not on time. They count only if the sync comes back.
  std::vector<SyncedLine> doubtful_;
  std::deque<SyncedLine> held_;
  std::optional<SyncedLine> last_;
  bool is_new_lock_ = false;
  bool has_vertical_ = false;
  bool knows_scan_ = false;
  bool follows_broad_ = false;  ///< Whether the last line released ended in a broad pulse.
  BroadRun run_;
};

}  // namespace sdi::j182
