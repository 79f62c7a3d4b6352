#pragma once

#include "sdi/audio/group.h"

namespace sdi {

/// Which link carries each of a signal's groups, and under which DID.
///
/// The groups fill the links in order (BT.1120 Part 2 §4.5.7). A link takes four, or two where a 2048-wide
/// picture leaves no room for more. A lone 3 Gb/s link takes eight (SMPTE ST 299-2).
/// At 2160 lines each sub-image is a link.
class GroupPlaces {
 public:
  /// In byte 4 of a sub-image's payload ID: its audio is a copy of the first's.
  static constexpr std::uint8_t kCopyFlag = 0x04;

  explicit GroupPlaces(const Format& format);

  /// The groups that the format has room for.
  int count() const { return count_; }
  int link_of(int group) const { return group / on_a_link_; }
  bool may_be_copy(int link) const { return link > 0 && has_sub_images_; }
  /// The group's number among GroupDids.
  int name_of(int group) const { return on_a_link_ > kLinkGroups ? group : group % kLinkGroups; }
  /// The group that `name` stands for on `link`.
  int group_at(int link, int name) const {
    return name < kLinkGroups && link * on_a_link_ >= kLinkGroups ? name + kLinkGroups : name;
  }

 private:
  bool has_sub_images_;
  int on_a_link_ = kLinkGroups;
  int count_ = 0;
};

}  // namespace sdi
