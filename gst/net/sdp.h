#pragma once

#include "gst/glue/handles.h"
#include "sdi/net/udp_receiver.h"

namespace sdi::gst {

/// What a receiver needs to know of one stream.
struct SdpStream {
  Caps caps;
  std::vector<UdpOrigin> paths;  ///< Two for ST 2022-7.
};

/// Stream `index` of an SDP file, in which a second path is no stream of its own. Throws Error.
SdpStream read_sdp(const std::string& path, int index);
/// The same for its text. Errors name `path`.
SdpStream parse_sdp(std::string_view text, int index, const std::string& path);

struct SdpPath {
  Endpoint origin;
  Endpoint destination;
  int multicast_ttl = 0;
  std::string reference_clock;  ///< The value of a=ts-refclk.
};

/// An SDP file for RTP with these caps. Throws Error if they are not those of RTP.
std::string write_sdp(const GstCaps* caps, std::span<const SdpPath> paths);

}  // namespace sdi::gst
