#pragma once

#include <string>

#include "sdi/capture/capture_reader.h"
#include "sdi/capture/formats.h"
#include "tests/support/signals.h"

namespace sdi::test {

/// All that a CaptureReader and a Receiver made of a file.
struct OpenedFile {
  std::string format;
  CaptureFindings findings;
  ByteVector frames;  ///< In u16le.
  Faults faults;
};

OpenedFile open_file(ConstBytes file, const pins::PinOptions& options = {}, std::size_t chunk_size = 1000);

inline ByteVector bytes_in(std::string_view text) { return {text.begin(), text.end()}; }

/// Each part is a name and its contents, which are not compressed.
ByteVector zip_of(const std::vector<std::pair<std::string, std::string>>& parts);

/// An IP packet and the link header before it.
struct CapturedPacket {
  unsigned link_type = 1;
  ByteVector bytes;
};

/// `link_type` is pcap's: 0 for loopback, 1 for Ethernet, 101 for raw IP, and 113 or 276 for Linux cooked.
CapturedPacket udp_packet(ConstBytes payload, unsigned port, unsigned link_type = 1, bool is_ipv6 = false,
                          int vlan_tags = 0);
ByteVector pcap_of(const std::vector<CapturedPacket>& packets, bool is_big_endian = false);
/// Each link type gets an interface.
ByteVector pcapng_of(const std::vector<CapturedPacket>& packets, bool is_big_endian = false);

}  // namespace sdi::test
