#include "sdi/audio/group_places.h"

#include <algorithm>
#include <bit>

#include "sdi/audio/hd_packets.h"

namespace sdi {

GroupPlaces::GroupPlaces(const Format& format) : has_sub_images_(is_uhd(format.mode)) {
  if (format.mode.family == Family::bt1120 && carries_audio(format)) {
    constexpr double kMostWordsAt1G5 = 150e6;
    const bool is_lone_3g =
        format.links == 1 && format.link == Link::single &&
        static_cast<double>(format.frame_words()) * format.frame_rate().value() > kMostWordsAt1G5;
    const LineLayout layout(format);
    const std::size_t packets = (layout.sav - layout.hanc) / layout.lanes / HdAudioPacket::kWords;
    const std::size_t fitting = packets / most_samples_in_a_line(format);
    on_a_link_ =
        std::clamp(static_cast<int>(std::bit_floor(fitting)), 1, is_lone_3g ? kMaxGroups : kLinkGroups);
  }
  count_ = std::min(on_a_link_ * format.links, kMaxGroups);
}

}  // namespace sdi
