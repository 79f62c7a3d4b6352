#pragma once

#include <bitset>

#include "sdi/links/whole_signal.h"

namespace sdi {

/// Which cable is on which input of a joiner, and what signal they make.
class CableSet {
 public:
  using Inputs = std::bitset<kMaxCables>;

  /// `accepts` may override what the cables say, as in as_asked().
  explicit CableSet(FormatTest accepts) : accepts_(std::move(accepts)) {}

  /// Takes note of the next frame on each input, of which those in `due` come first. Until two have fitted,
  /// whole frames that do not are an Error that names both.
  void follow(const LinkFrames& heads, Inputs due, int inputs);

  /// The signal on one pad. It is that of the frames for which fits() holds.
  const Format& format() const { return format_; }
  bool is_known() const { return format_.links > 1; }
  bool fits(int input) const { return fitting_[input]; }
  Inputs fitting() const { return fitting_; }
  /// How many cables the signal has.
  int size() const { return size_; }
  /// 0 for cable A.
  int cable_on(int input) const { return cables_[input]; }
  int input_of(int cable) const;
  /// The input without which there is no picture, if there is one.
  std::optional<int> essential_input() const;
  /// Whether these inputs are enough for a picture.
  bool suffice(Inputs inputs) const;

 private:
  void put_in_order(const LinkFrames& heads);
  int leading_input(const LinkFrames& heads, Inputs due) const;
  bool is_in_place(const LinkFrames& heads, int input) const;
  void take_format(const LinkFrames& heads, int lead, int inputs);

  FormatTest accepts_;
  PerCable<int> cables_ = kEachCable;
  /// By input, the claims from which the format came.
  PerCable<std::optional<LinkClaim>> claims_;
  Format format_;
  int size_ = kPairLinks;
  bool is_pair_ = true;
  Inputs fitting_;
  bool has_fitted_ = false;
};

}  // namespace sdi
