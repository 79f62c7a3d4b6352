#include "sdi/anc/spaces.h"

#include "sdi/anc/edh.h"

namespace sdi {

Spaces::Spaces(const Format& format)
    : format_(format), raster_(format.raster()), has_two_pictures_(format.pictures_per_frame() == 2) {}

std::span<const Stream> Spaces::streams() const {
  static constexpr std::array kStreams{Stream::luma, Stream::chroma};
  return std::span(kStreams).first(format_.lanes == 2 ? 2 : 1);
}

bool Spaces::has_vanc(int line, int link) const {
  if (raster_.is_active(line)) return false;
  // Link B begins the second picture while V is still 1 (BT.1120 Figure 16).
  return !has_two_pictures_ || link_in_signal(format_, link) != 1 || line != raster_.active[1].first - 1;
}

bool Spaces::is_switched(int line, Region region) const {
  const int switching = region == Region::hanc ? line - 1 : line;
  return switching > 0 &&
         (switching == raster_.switching_lines[0] || switching == raster_.switching_lines[1]);
}

bool Spaces::is_open(const PacketPlace& place) const {
  return place.line >= 1 && place.line <= raster_.total_lines && !is_switched(place.line, place.region) &&
         (place.region == Region::hanc || has_vanc(place.line, place.link));
}

std::pair<int, int> Spaces::links_with(int link) const {
  return multiplex_of(format_).sharing == Sharing::signals ? std::pair(link, link + 1)
                                                           : std::pair(0, format_.links);
}

int Spaces::first_service_line(int field) const {
  if (!raster_.has_two_fields()) field = 0;
  if (raster_.switching_lines.at(field) != 0) return raster_.switching_lines.at(field) + 2;
  // With no switching line, take the ninth line of the field as HD does, or the last before the picture.
  const int first = field == 0 ? 1 : raster_.second_field.first;
  return std::max(std::min(first + 8, raster_.active.at(field).first - 1), first);
}

int Spaces::field_of(int line) const {
  return raster_.has_two_fields() && raster_.second_field.contains(line) ? 1 : 0;
}

Space Spaces::writable(const Line& line, const PacketPlace& place) const {
  const Space space = whole(line, place);
  const bool ends_with_edh = place.region == Region::hanc && is_edh_line(format_, line.number);
  return ends_with_edh ? space.first(space.size() - EdhReport::kWords) : space;
}

int word_of(const PacketPlace& place, const LineLayout& layout) {
  const std::size_t lane = layout.lanes == 2 && place.stream == Stream::luma ? 1 : 0;
  const std::size_t start = place.region == Region::hanc ? layout.hanc : layout.active;
  return static_cast<int>(start + place.offset * layout.lanes + lane);
}

}  // namespace sdi
