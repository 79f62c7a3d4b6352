#pragma once

#include <array>
#include <chrono>
#include <memory>
#include <vector>

#include "sdi/net/socket.h"
#include "sdi/raster/word.h"

namespace sdi {

/// Where datagrams are awaited.
struct UdpOrigin {
  std::string address;  ///< A local one, or a multicast group.
  int port = 0;
  std::string interface;
  std::vector<std::string> senders;  ///< The only ones to take from a group, if any are named.
  std::vector<std::string> barred_senders;
};

struct UdpReceiverOptions {
  int buffer_bytes = 0;  ///< 0 leaves the kernel's own.
  bool shares_port = true;
  bool offloads = true;  ///< Whether to try UDP_GRO.
};

/// Takes many datagrams with one system call.
class UdpReceiver {
 public:
  struct Datagram {
    ConstBytes bytes;
    std::chrono::system_clock::time_point time;  ///< When the kernel got it.
  };

  /// Throws SocketError.
  UdpReceiver(const UdpOrigin& origin, const UdpReceiverOptions& options);

  /// What has come, without waiting. It is good until the next call.
  std::span<const Datagram> receive();

  const Socket& socket() const { return socket_; }
  /// What the kernel granted, on the scale of UdpReceiverOptions::buffer_bytes.
  int buffer_bytes() const;
  /// How many datagrams were dropped because that buffer was full. Those that UDP_GRO had joined count as
  /// one.
  std::uint32_t dropped() const;

 private:
  static constexpr std::size_t kSlots = 64;
  /// Room for the largest datagram or UDP_GRO run, padded so that slots do not share cache sets.
  static constexpr std::size_t kSlotBytes = 65536 + 1536;

  struct Slot {
    iovec piece{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int)) + CMSG_SPACE(sizeof(timespec))> control{};
  };

  UdpReceiver(const Endpoint& local, const UdpOrigin& origin, const UdpReceiverOptions& options);
  void join(const Endpoint& group, const UdpOrigin& origin) const;
  void take(mmsghdr& message);

  Socket socket_;
  std::unique_ptr<std::array<std::uint8_t, kSlots * kSlotBytes>> room_;
  std::array<Slot, kSlots> slots_{};
  std::array<mmsghdr, kSlots> messages_{};
  std::size_t slots_wanted_ = kSlots;
  std::vector<Datagram> datagrams_;
};

}  // namespace sdi
