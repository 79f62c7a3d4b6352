#pragma once

#include <array>
#include <vector>

#include "sdi/net/socket.h"
#include "sdi/raster/word.h"

namespace sdi {

struct UdpSenderOptions {
  std::string interface;  ///< For multicast.
  std::string bind_address;
  int bind_port = 0;
  int ttl = 64;
  int multicast_ttl = 1;
  bool loops_multicast = true;
  int dscp = -1;
  int buffer_bytes = 0;  ///< 0 leaves the kernel's own.
  bool offloads = true;  ///< Whether to try UDP_SEGMENT.
};

/// Sends many datagrams to one place with one system call. GIO cannot pass UDP_SEGMENT.
class UdpSender {
 public:
  /// Throws SocketError.
  UdpSender(const Endpoint& destination, const UdpSenderOptions& options);

  /// Returns how many the kernel refused; failure() then says why. A path that is down is no error.
  std::size_t send(std::span<const ConstBytes> datagrams);
  const std::string& failure() const { return failure_; }

  const Endpoint& destination() const { return destination_; }
  /// The address that the datagrams come from, or the unspecified one while there is no route.
  Endpoint origin() const;
  bool is_offloading() const { return is_offloading_; }

 private:
  /// Datagrams of one size, of which the last may be shorter, for the kernel or the card to cut up.
  struct Train {
    std::size_t datagrams = 0;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(std::uint16_t))> control{};
  };

  void set_up(const Socket& socket) const;
  void form_trains(std::span<const ConstBytes> datagrams);

  Endpoint destination_;
  UdpSenderOptions options_;
  Socket socket_;
  bool is_offloading_;
  std::string failure_;
  std::vector<Train> trains_;
  std::vector<iovec> pieces_;
  std::vector<mmsghdr> messages_;
};

}  // namespace sdi
