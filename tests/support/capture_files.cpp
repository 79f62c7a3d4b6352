#include "tests/support/capture_files.h"

#include <zip.h>

#include <algorithm>

#include "sdi/receiver/frame_collector.h"

namespace sdi::test {
namespace {

struct FieldWriter {
  FieldWriter& put(std::size_t size, std::uint64_t value) {
    for (std::size_t i = 0; i < size; ++i) bytes.push_back(value >> 8 * (is_big_endian ? size - 1 - i : i));
    return *this;
  }
  FieldWriter& put(ConstBytes more) {
    bytes.insert(bytes.end(), more.begin(), more.end());
    return *this;
  }

  bool is_big_endian = true;
  ByteVector bytes;
};

}  // namespace

OpenedFile open_file(ConstBytes file, const pins::PinOptions& options, std::size_t chunk_size) {
  OpenedFile opened;
  FrameCollector collector;
  collector.on_frame = [&](const ReceivedFrame& frame) {
    opened.frames.insert(opened.frames.end(), frame.memory.bytes.begin(), frame.memory.bytes.end());
    opened.faults.insert(opened.faults.end(), frame.faults.begin(), frame.faults.end());
  };
  Receiver receiver({}, collector);
  CaptureReader reader(options);
  for (const ConstBytes chunk : chunks_of(file, chunk_size)) reader.push(chunk, receiver);
  reader.finish(receiver);
  receiver.finish();
  opened.format = reader.format_name();
  opened.findings = reader.findings();
  return opened;
}

ByteVector zip_of(const std::vector<std::pair<std::string, std::string>>& parts) {
  zip_source_t* const memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* const archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, text] : parts) {
    const zip_int64_t index =
        zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  zip_stat_t status;
  zip_source_stat(memory, &status);
  ByteVector bytes(status.size);
  zip_source_open(memory);
  zip_source_read(memory, bytes.data(), bytes.size());
  zip_source_close(memory);
  zip_source_free(memory);
  return bytes;
}

CapturedPacket udp_packet(ConstBytes payload, unsigned port, unsigned link_type, bool is_ipv6,
                          int vlan_tags) {
  const unsigned ether_type = is_ipv6 ? 0x86DD : 0x0800;
  FieldWriter packet;
  if (link_type == 0) packet.put(4, 0x02000000);
  if (link_type == 276) packet.put(2, ether_type).put(ByteVector(18));
  if (link_type == 1 || link_type == 113) {
    packet.put(ByteVector(link_type == 1 ? 12 : 14));
    for (int tag = vlan_tags; tag > 0; --tag) packet.put(2, tag > 1 ? 0x88A8 : 0x8100).put(2, 5);
    packet.put(2, ether_type);
  }
  if (is_ipv6) {
    packet.put(4, 0x60000000).put(2, 8 + payload.size()).put(2, 0x1140).put(ByteVector(31)).put(1, 1);
  } else {
    packet.put(2, 0x4500)
        .put(2, 28 + payload.size())
        .put(4, 0x4000)
        .put(4, 0x40110000)
        .put(8, 0x7F0000017F000001);
  }
  packet.put(2, 4000).put(2, port).put(2, 8 + payload.size()).put(2, 0).put(payload);
  return {link_type, packet.bytes};
}

ByteVector pcap_of(const std::vector<CapturedPacket>& packets, bool is_big_endian) {
  FieldWriter file{is_big_endian};
  file.put(4, 0xA1B2C3D4).put(2, 2).put(2, 4).put(8, 0).put(4, 65535).put(4, packets.front().link_type);
  for (const auto& [link_type, bytes] : packets)
    file.put(8, 0).put(4, bytes.size()).put(4, bytes.size()).put(bytes);
  return file.bytes;
}

ByteVector pcapng_of(const std::vector<CapturedPacket>& packets, bool is_big_endian) {
  FieldWriter file{is_big_endian};
  const auto add_block = [&](unsigned type, FieldWriter body) {
    body.bytes.resize((body.bytes.size() + 3) / 4 * 4);
    file.put(4, type).put(4, body.bytes.size() + 12).put(body.bytes).put(4, body.bytes.size() + 12);
  };
  const FieldWriter empty{is_big_endian};
  add_block(0x0A0D0D0A, FieldWriter(empty).put(4, 0x1A2B3C4D).put(2, 1).put(2, 0).put(8, ~0ULL));
  std::vector<unsigned> interfaces;
  for (const auto& [link_type, bytes] : packets) {
    const std::size_t interface = std::ranges::find(interfaces, link_type) - interfaces.begin();
    if (interface == interfaces.size()) {
      interfaces.push_back(link_type);
      add_block(1, FieldWriter(empty).put(2, link_type).put(2, 0).put(4, 65535));
    }
    add_block(
        6,
        FieldWriter(empty).put(4, interface).put(8, 0).put(4, bytes.size()).put(4, bytes.size()).put(bytes));
  }
  return file.bytes;
}

}  // namespace sdi::test
