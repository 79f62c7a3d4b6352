#pragma once

#include <optional>
#include <vector>

#include "sdi/receiver/line_tracker.h"
#include "sdi/receiver/receiver.h"

namespace sdi {

struct FoundLines {
  Framing framing;
  BitPosition first_line = 0;
  bool has_rival_packing = false;  ///< Another packing reads equally well.
};

/// Looks for three lines in a row, in every way of reading the input that the options allow.
class Search {
 public:
  /// `options` must outlive this and what it finds.
  Search(const ReceiverOptions& options, BitPosition from);

  /// Goes on through the window. Nothing if the window ends first.
  std::optional<FoundLines> run(const Window& window);

  /// No lines begin much before this.
  BitPosition position() const { return contest_ ? contest_->first : position_; }
  BitPosition scanned_until() const { return position_; }
  BitPosition first_needed() const;

 private:
  /// Timing references of one shape that alternate EAV, SAV, EAV and so on.
  struct Chain {
    std::size_t source;
    TimingShape shape;
    std::vector<TimingMark> marks;
    BitPosition last_seen = 0;
    bool is_complete = false;
  };

  bool has_rival(const Chain& complete) const;
  void scan(const Window& window, BitPosition to);
  void open_contest(const Chain& complete);
  void extend(Chain& chain, const TimingMark& mark) const;
  Framing framing_of(const Chain& chain) const;
  FoundLines best_find(const Window& window) const;

  std::vector<WordSource> sources_;
  std::vector<Chain> chains_;
  BitPosition from_;
  BitPosition position_;
  /// Set once a chain is complete: where it starts, and how far to scan on for rival readings.
  std::optional<std::pair<BitPosition, BitPosition>> contest_;
};

/// How the lines in `bytes` lie, if there are any.
std::optional<Framing> sniff_framing(ConstBytes bytes);

}  // namespace sdi
