#include "sdi/anc/names.h"

#include <fmt/core.h>

#include <map>

#include "sdi/anc/edh.h"
#include "sdi/anc/payload_id.h"

namespace sdi {

std::string_view name_of_packet(Word did, Word sdid) {
  if (is_deleted(did)) return "deleted";
  if (is_edh_did(did)) return "EDH";
  if (is_audio_did(did)) {
    if ((did & 0xF0) == 0xF0) return (did & 1) != 0 ? "audio" : "extended audio";
    return (did & 0xBC) == 0xA4 ? "audio" : "audio control";
  }
  switch ((did & 0xFF) << 8 | (sdid & 0xFF)) {
    case 0x4101:
      return "payload ID";
    case 0x4105:
      return "AFD";
    case 0x4107:
      return "SCTE-104";
    case 0x4302:
      return "OP-47 subtitles";
    case 0x4303:
      return "OP-47 multipacket";
    case 0x6060:
      return "timecode";
    case 0x6101:
      return "CEA-708 captions";
    case 0x6102:
      return "CEA-608 captions";
    default:
      return {};
  }
}

std::string list_packets(std::span<const PlacedPacket> packets) {
  std::map<std::string, int> counts;
  for (const auto& [packet, place] : packets) {
    const std::string_view name = name_of_packet(packet.did, packet.sdid);
    ++counts[fmt::format("{} (DID {:02X}, SDID {:02X}){}", name.empty() ? "unknown data" : name,
                         packet.did & 0xFF, packet.sdid & 0xFF,
                         place.line > 0 ? fmt::format(" for line {}", place.line) : "")];
  }
  constexpr int kMostListed = 6;
  std::string text;
  int listed = 0;
  for (const auto& [what, count] : counts) {
    if (listed == kMostListed) return text + ", and others";
    text += fmt::format("{}{} of {}", listed++ == 0 ? "" : ", ", count, what);
  }
  return text;
}

bool describes_interface(const Packet& packet) { return is_edh_did(packet.did) || is_payload_id(packet); }

}  // namespace sdi
