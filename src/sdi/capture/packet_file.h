#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sdi/raster/word.h"

namespace sdi {

bool is_pcap(ConstBytes opening);
bool is_pcapng(ConstBytes opening);

struct UdpDatagram {
  struct Destination {
    std::array<std::uint8_t, 16> address{};
    unsigned port = 0;
    bool is_v6 = false;

    std::string text() const;
    auto operator<=>(const Destination&) const = default;
  };

  Destination destination;
  std::size_t length = 0;  ///< Of the payload as it was sent.
  ConstBytes payload;
  std::int64_t time = 0;  ///< In nanoseconds, by the capture's clock.
};

/// Reads the UDP datagrams of a pcap or pcapng file, cut anywhere. libpcap is not used because it can only
/// pull from a file, and refuses a pcapng whose interfaces have different link types.
class PacketFile {
 public:
  using Take = std::function<void(const UdpDatagram&)>;

  void push(ConstBytes file, const Take& take);

  std::uint64_t packets() const { return packets_; }
  /// Whether what has come ends inside a record, or has one of an impossible length.
  bool is_cut() const { return is_broken_ || !pending_.empty(); }

 private:
  struct Interface {
    unsigned link_type = 0;
    long double tick = 1000;  ///< In nanoseconds.
  };

  Interface interface_of(ConstBytes block) const;
  std::size_t record_size(ConstBytes record);
  void read_record(ConstBytes record, const Take& take);
  std::uint32_t field(ConstBytes record, std::size_t at, std::size_t bytes = 4) const;

  std::vector<std::uint8_t> pending_;
  std::vector<Interface> interfaces_;
  bool has_blocks_ = false;  ///< It is a pcapng.
  bool is_big_endian_ = false;
  bool is_broken_ = false;
  std::uint64_t packets_ = 0;
};

}  // namespace sdi
