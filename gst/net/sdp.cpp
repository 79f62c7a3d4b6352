#include "gst/net/sdp.h"

#include <fmt/core.h>
#include <gst/sdp/sdp.h>

#include <algorithm>
#include <fstream>

#include "gst/net/lists.h"
#include "sdi/raster/listing.h"

namespace sdi::gst {
namespace {

using SdpMessage = std::unique_ptr<GstSDPMessage, decltype(&gst_sdp_message_free)>;

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

constexpr std::size_t kLargestSdp = 65536;

SdpMessage message_in(std::string_view text, const std::string& path) {
  if (text.size() > kLargestSdp)
    throw Error(fmt::format("{} is no SDP file: it is larger than 64 KiB.", path));
  if (!g_utf8_validate(text.data(), std::ssize(text), nullptr))
    throw Error(fmt::format("{} is no SDP file: it is not text in UTF-8.", path));
  GstSDPMessage* message = nullptr;
  gst_sdp_message_new(&message);
  if (!text.empty())
    gst_sdp_message_parse_buffer(reinterpret_cast<const guint8*>(text.data()), text.size(), message);
  return {message, gst_sdp_message_free};
}

/// The media sections, with those that RFC 7104's a=group:DUP joins as one stream.
std::vector<std::vector<const GstSDPMedia*>> streams_in(const GstSDPMessage* message) {
  std::vector<std::vector<std::string>> groups;
  for (guint i = 0; const char* const value = gst_sdp_message_get_attribute_val_n(message, "group", i); ++i) {
    std::vector<std::string> words = split_at(value, " \t");
    if (!words.empty() && g_ascii_strcasecmp(words[0].c_str(), "DUP") == 0)
      groups.push_back(std::move(words));
  }
  const auto group_of = [&](const GstSDPMedia* media) {
    const std::string id = text_or_empty(gst_sdp_media_get_attribute_val(media, "mid"));
    const std::vector<std::string> words = split_at(id, " \t");
    return std::ranges::find_if(
        groups, [&](const auto& group) { return !words.empty() && std::ranges::count(group, words[0]) > 0; });
  };
  std::vector<std::vector<const GstSDPMedia*>> streams;
  for (guint i = 0; i < gst_sdp_message_medias_len(message); ++i) {
    const GstSDPMedia* const media = gst_sdp_message_get_media(message, i);
    const auto group = group_of(media);
    auto stream = std::ranges::find_if(
        streams, [&](const auto& paths) { return group != groups.end() && group_of(paths[0]) == group; });
    if (stream == streams.end()) stream = streams.emplace(stream);
    stream->push_back(media);
  }
  return streams;
}

UdpOrigin origin_in(const GstSDPMessage* message, const GstSDPMedia* media, const std::string& path) {
  const GstSDPConnection* const connection = gst_sdp_media_connections_len(media) > 0
                                                 ? gst_sdp_media_get_connection(media, 0)
                                                 : gst_sdp_message_get_connection(message);
  if (text_or_empty(connection->address).empty())
    throw Error(fmt::format("{} has no c= line with the stream's address.", path));
  if (media->port == 0 || media->port > G_MAXUINT16)
    throw Error(fmt::format("The m= line in {} has no port from 1 to 65535.", path));
  UdpOrigin origin{connection->address, static_cast<int>(media->port)};

  // RFC 4570: incl or excl, IN, IP4, the group, and the senders.
  const bool has_own = gst_sdp_media_get_attribute_val(media, "source-filter") != nullptr;
  for (guint i = 0;
       const char* const value = has_own ? gst_sdp_media_get_attribute_val_n(media, "source-filter", i)
                                         : gst_sdp_message_get_attribute_val_n(message, "source-filter", i);
       ++i) {
    const std::vector<std::string> words = split_at(value, " \t");
    if (words.size() < 5) throw Error(fmt::format("An a=source-filter line in {} names no sender.", path));
    if (words[3] != "*" && g_ascii_strcasecmp(words[3].c_str(), origin.address.c_str()) != 0) continue;
    auto& senders =
        g_ascii_strcasecmp(words[0].c_str(), "excl") == 0 ? origin.barred_senders : origin.senders;
    senders.insert(senders.end(), words.begin() + 4, words.end());
  }
  return origin;
}

Caps caps_in(const GstSDPMessage* message, const GstSDPMedia* media, const std::string& path) {
  const int payload_type =
      gst_sdp_media_formats_len(media) > 0 ? std::atoi(gst_sdp_media_get_format(media, 0)) : -1;
  Caps caps(payload_type >= 0 && payload_type < 128 ? gst_sdp_media_get_caps_from_media(media, payload_type)
                                                    : nullptr);
  if (!caps) throw Error(fmt::format("{} has no a=rtpmap line for the payload type of its m= line.", path));
  gst_sdp_message_attributes_to_caps(message, caps.get());
  gst_sdp_media_attributes_to_caps(media, caps.get());
  gst_structure_set_name(gst_caps_get_structure(caps.get(), 0), "application/x-rtp");
  return caps;
}

/// Caps have every name in lower case. These are as ST 2110 and RFC 8331 spell them.
constexpr std::array kSpeltParameters{"TCS", "RANGE", "PAR",    "PM",     "SSN",       "TP",
                                      "TM",  "TROFF", "MAXUDP", "TSMODE", "VPID_Code", "DID_SDID"};
constexpr std::array<std::string_view, 2> kBareParameters{"interlace", "segmented"};

/// The a=fmtp line, and one for each field whose name begins with "a-".
std::string attributes_of(const GstStructure* fields, int payload_type) {
  std::vector<std::string> parameters;
  std::string attributes;
  for (int i = 0; i < gst_structure_n_fields(fields); ++i) {
    std::string name = gst_structure_nth_field_name(fields, i);
    const char* const value = gst_structure_get_string(fields, name.c_str());
    if (value == nullptr || name == "media" || name.starts_with("encoding-") || name == "a-ts-refclk")
      continue;
    if (name.starts_with("a-")) {
      attributes += fmt::format("a={}:{}\r\n", name.substr(2), value);
      continue;
    }
    for (const char* const spelt : kSpeltParameters)
      name = g_ascii_strcasecmp(spelt, name.c_str()) == 0 ? spelt : name;
    parameters.push_back(std::ranges::count(kBareParameters, name) > 0 ? name : name + "=" + value);
  }
  if (!gst_structure_has_field(fields, "a-mediaclk")) attributes += "a=mediaclk:sender\r\n";
  return (parameters.empty() ? ""
                             : fmt::format("a=fmtp:{} {}\r\n", payload_type, listing(parameters, "; "))) +
         attributes;
}

std::string network_of(const Endpoint& endpoint) {
  return fmt::format("IN {} {}", endpoint.is_v6() ? "IP6" : "IP4", endpoint.address());
}

}  // namespace

SdpStream read_sdp(const std::string& path, int index) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw SocketError::from_errno("read " + path);
  std::string text(kLargestSdp + 1, '\0');
  text.resize(file.read(text.data(), std::ssize(text)).gcount());
  return parse_sdp(text, index, path);
}

SdpStream parse_sdp(std::string_view text, int index, const std::string& path) {
  const SdpMessage message = message_in(text, path);
  const auto streams = streams_in(message.get());
  if (streams.empty()) throw Error(fmt::format("{} is no SDP file: it has no m= line.", path));
  if (index >= std::ssize(streams))
    throw Error(fmt::format("{} has {} stream(s), so sdp-stream cannot be {}.", path, streams.size(), index));
  SdpStream stream{caps_in(message.get(), streams[index][0], path)};
  for (const GstSDPMedia* const media : streams[index])
    stream.paths.push_back(origin_in(message.get(), media, path));
  if (stream.paths.size() > 2) throw Error(fmt::format("The stream in {} has more than two paths.", path));
  return stream;
}

std::string write_sdp(const GstCaps* caps, std::span<const SdpPath> paths) {
  const GstStructure* const fields = gst_caps_get_structure(caps, 0);
  const std::string media = text_or_empty(gst_structure_get_string(fields, "media"));
  std::string encoding = text_or_empty(gst_structure_get_string(fields, "encoding-name"));
  int payload_type = 0;
  int clock_rate = 0;
  if (media.empty() || encoding.empty() || !gst_structure_get_int(fields, "payload", &payload_type) ||
      !gst_structure_get_int(fields, "clock-rate", &clock_rate))
    throw Error("An SDP file needs RTP caps with media, payload, encoding-name and clock-rate.");
  if (encoding == "RAW" || encoding == "SMPTE291")
    encoding = take_string(g_ascii_strdown(encoding.c_str(), -1));
  const char* const channels = gst_structure_get_string(fields, "encoding-params");

  const gint64 version = g_get_real_time();
  std::string text = fmt::format("v=0\r\no=- {0} {0} {1}\r\ns={2} {3}\r\nt=0 0\r\n", version,
                                 network_of(paths[0].origin), encoding, media);
  // Exactly two destinations are the paths of ST 2022-7. More are separate receivers, so only the first is
  // described.
  if (paths.size() != 2) paths = paths.first(1);
  constexpr std::array kPathNames{"primary", "secondary"};
  if (paths.size() == 2) text += fmt::format("a=group:DUP {}\r\n", listing(kPathNames, " "));
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const auto& [origin, destination, ttl, reference_clock] = paths[i];
    const bool has_ttl = destination.is_multicast() && !destination.is_v6();
    text += fmt::format("m={} {} RTP/AVP {}\r\nc={}{}\r\n", media, destination.port(), payload_type,
                        network_of(destination), has_ttl ? fmt::format("/{}", ttl) : "");
    if (destination.is_multicast() && origin.address() != "0.0.0.0" && origin.address() != "::")
      text += fmt::format("a=source-filter: incl {} {}\r\n", network_of(destination), origin.address());
    text += fmt::format("a=rtpmap:{} {}/{}{}{}\r\n", payload_type, encoding, clock_rate,
                        channels != nullptr ? "/" : "", text_or_empty(channels));
    text += attributes_of(fields, payload_type) + fmt::format("a=ts-refclk:{}\r\n", reference_clock);
    if (paths.size() == 2) text += fmt::format("a=mid:{}\r\n", kPathNames.at(i));
  }
  return text;
}

}  // namespace sdi::gst
