#include "sdi/net/udp_sender.h"

#include <netinet/in.h>
#include <netinet/udp.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace sdi {
namespace {

/// How many of `datagrams` can go as one train.
std::size_t train_length(std::span<const ConstBytes> datagrams) {
  constexpr std::size_t kMostSegments = 64;  // UDP_MAX_SEGMENTS before Linux 6.9.
  constexpr std::size_t kMostBytes = 65'000;
  const std::size_t size = datagrams[0].size();
  if (size == 0) return 1;
  const std::size_t most = std::min({datagrams.size(), kMostSegments, kMostBytes / size});
  std::size_t length = 1;
  while (length < most && datagrams[length - 1].size() == size && datagrams[length].size() <= size &&
         !datagrams[length].empty())
    ++length;
  return length;
}

}  // namespace

UdpSender::UdpSender(const Endpoint& destination, const UdpSenderOptions& options)
    : destination_(destination),
      options_(options),
      socket_(destination),
      is_offloading_(options.offloads && socket_.try_set(SOL_UDP, UDP_SEGMENT, 0)) {
  set_up(socket_);
}

void UdpSender::set_up(const Socket& socket) const {
  const bool is_v6 = destination_.is_v6();
  const int level = is_v6 ? IPPROTO_IPV6 : IPPROTO_IP;
  if (!options_.bind_address.empty() || options_.bind_port != 0) {
    const char* const any = is_v6 ? "::" : "0.0.0.0";
    socket.try_set(SOL_SOCKET, SO_REUSEADDR, 1);
    socket.bind(Endpoint::resolve(options_.bind_address.empty() ? any : options_.bind_address,
                                  options_.bind_port, destination_.storage.ss_family));
  }
  if (destination_.is_multicast()) {
    const int index = static_cast<int>(interface_index(options_.interface));
    const std::string action = "send through " + options_.interface;
    is_v6 ? socket.set(level, IPV6_MULTICAST_IF, index, action)
          : socket.set(level, IP_MULTICAST_IF, ip_mreqn{.imr_ifindex = index}, action);
    socket.set(level, is_v6 ? IPV6_MULTICAST_HOPS : IP_MULTICAST_TTL, options_.multicast_ttl, "set the TTL");
    socket.set(level, is_v6 ? IPV6_MULTICAST_LOOP : IP_MULTICAST_LOOP, options_.loops_multicast ? 1 : 0,
               "set the multicast loop");
  } else {
    socket.set(level, is_v6 ? IPV6_UNICAST_HOPS : IP_TTL, options_.ttl, "set the TTL");
  }
  if (options_.dscp >= 0) socket.set(level, is_v6 ? IPV6_TCLASS : IP_TOS, options_.dscp << 2, "set the DSCP");
  if (options_.buffer_bytes > 0 && !socket.try_set(SOL_SOCKET, SO_SNDBUFFORCE, options_.buffer_bytes))
    socket.try_set(SOL_SOCKET, SO_SNDBUF, options_.buffer_bytes);
  // A link that has stopped must not hold up the pipeline for ever.
  socket.try_set(SOL_SOCKET, SO_SNDTIMEO, timeval{.tv_usec = 100'000});
}

Endpoint UdpSender::origin() const {
  // Connecting sends nothing, but chooses the route.
  const Socket trial(destination_);
  set_up(trial);
  std::ignore = connect(trial.get(), destination_.get(), destination_.size);
  return trial.local();
}

void UdpSender::form_trains(std::span<const ConstBytes> datagrams) {
  trains_.clear();
  pieces_.clear();
  messages_.clear();
  // The messages point into these.
  trains_.reserve(datagrams.size());
  pieces_.reserve(datagrams.size());
  while (!datagrams.empty()) {
    Train& train = trains_.emplace_back(Train{is_offloading_ ? train_length(datagrams) : 1});
    const std::size_t first_piece = pieces_.size();
    for (const ConstBytes datagram : datagrams.first(train.datagrams)) {
      if (pieces_.size() > first_piece &&
          static_cast<std::uint8_t*>(pieces_.back().iov_base) + pieces_.back().iov_len == datagram.data()) {
        pieces_.back().iov_len += datagram.size();
      } else {
        pieces_.push_back({const_cast<std::uint8_t*>(datagram.data()), datagram.size()});
      }
    }
    msghdr message{&destination_.storage, destination_.size, &pieces_[first_piece],
                   pieces_.size() - first_piece};
    if (train.datagrams > 1) {
      const auto size = static_cast<std::uint16_t>(datagrams[0].size());
      message.msg_control = train.control.data();
      message.msg_controllen = train.control.size();
      cmsghdr* const header = CMSG_FIRSTHDR(&message);
      header->cmsg_len = CMSG_LEN(sizeof size);
      header->cmsg_level = SOL_UDP;
      header->cmsg_type = UDP_SEGMENT;
      std::memcpy(CMSG_DATA(header), &size, sizeof size);
    }
    messages_.push_back({message});
    datagrams = datagrams.subspan(train.datagrams);
  }
}

std::size_t UdpSender::send(std::span<const ConstBytes> datagrams) {
  form_trains(datagrams);
  std::size_t refused = 0;
  for (std::size_t next = 0; next < messages_.size();) {
    const int sent = sendmmsg(socket_.get(), &messages_[next], messages_.size() - next, 0);
    const int reason = sent < 0 ? errno : 0;
    if (reason == EINTR) continue;
    // The route has no checksum offload, or a smaller MTU.
    if (trains_[next].datagrams > 1 && (reason == EIO || reason == EINVAL || reason == EMSGSIZE)) {
      is_offloading_ = false;
      return refused + send(datagrams);
    }
    if (reason != 0) failure_ = SocketError::from_errno("send to " + destination_.text()).what();
    if (reason != 0 && reason != EMSGSIZE) return refused + datagrams.size();
    refused += reason != 0 ? 1 : 0;
    for (const std::size_t end = next + std::max(sent, 1); next < end; ++next)
      datagrams = datagrams.subspan(trains_[next].datagrams);
  }
  return refused;
}

}  // namespace sdi
