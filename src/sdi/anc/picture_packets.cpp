#include "sdi/anc/picture_packets.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "sdi/anc/afd.h"
#include "sdi/anc/captions.h"
#include "sdi/anc/timecode.h"

namespace sdi {
namespace {

int lines_between_fields(const Spaces& spaces) {
  return spaces.first_service_line(1) - spaces.first_service_line(0);
}

/// Equipment that makes each sub-image as an HD signal may give them all the same captions and timecode.
PlacedPackets without_copies(const PlacedPackets& packets) {
  const auto is_service = [](const Packet& packet) {
    return (packet.did & 0xFF) == kCaptionDid || (packet.did & 0xFF) == kTimecodeDid ||
           ActiveFormat::from(packet);
  };
  std::map<std::tuple<int, Word, Word, std::vector<Word>>, int> first_links;
  PlacedPackets own;
  std::ranges::copy_if(packets, std::back_inserter(own), [&](const PlacedPacket& placed) {
    const auto& [packet, place] = placed;
    return !is_service(packet) ||
           first_links.try_emplace({place.line, packet.did, packet.sdid, packet.data}, place.link)
                   .first->second == place.link;
  });
  return own;
}

}  // namespace

PlacedPackets packets_of_picture(const PlacedPackets& packets, const Format& format, int picture) {
  if (is_uhd(format.mode)) return without_copies(packets);
  if (format.pictures_per_frame() == 1) return packets;
  const Spaces spaces(format);
  PlacedPackets own;
  for (const PlacedPacket& placed : packets) {
    if (spaces.field_of(placed.place.line) != picture) continue;
    own.push_back(placed);
    own.back().place.line -= picture * lines_between_fields(spaces);
  }
  return own;
}

PacketPlace place_in_frame(PacketPlace place, const Format& format, int picture) {
  if (format.pictures_per_frame() == 1) return place;
  const Spaces spaces(format);
  const Raster raster = format.raster();
  // In a picture's own numbers the second field's blanking is mid-picture, so such a line is the frame's.
  if (place.line >= raster.second_field.first && place.line < raster.active[1].first) return place;
  if (place.line < 1 || place.line >= raster.second_field.first) {
    place.line = spaces.first_service_line(picture);
  } else if (picture == 1) {
    place.line = std::max(place.line + lines_between_fields(spaces), raster.second_field.first);
  }
  return place;
}

}  // namespace sdi
