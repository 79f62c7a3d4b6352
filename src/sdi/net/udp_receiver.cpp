#include "sdi/net/udp_receiver.h"

#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/udp.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace sdi {

UdpReceiver::UdpReceiver(const UdpOrigin& origin, const UdpReceiverOptions& options)
    : UdpReceiver(Endpoint::resolve(origin.address, origin.port), origin, options) {}

UdpReceiver::UdpReceiver(const Endpoint& local, const UdpOrigin& origin, const UdpReceiverOptions& options)
    : socket_(local), room_(std::make_unique_for_overwrite<decltype(room_)::element_type>()) {
  // With port 0 and SO_REUSEADDR, the kernel could choose a port that another socket is using.
  if (options.shares_port && origin.port != 0) socket_.try_set(SOL_SOCKET, SO_REUSEADDR, 1);
  if (options.buffer_bytes > 0 && !socket_.try_set(SOL_SOCKET, SO_RCVBUFFORCE, options.buffer_bytes))
    socket_.try_set(SOL_SOCKET, SO_RCVBUF, options.buffer_bytes);
  if (options.offloads) socket_.try_set(SOL_UDP, UDP_GRO, 1);
  socket_.try_set(SOL_SOCKET, SO_TIMESTAMPNS, 1);
  if (local.is_multicast()) join(local, origin);
  socket_.bind(local);
}

void UdpReceiver::join(const Endpoint& group, const UdpOrigin& origin) const {
  const int level = group.is_v6() ? IPPROTO_IPV6 : IPPROTO_IP;
  const unsigned index = interface_index(origin.interface);
  const std::string action = "join the group " + group.address();
  // Otherwise the socket would also get the groups that other sockets have joined, on any interface.
  socket_.try_set(level, group.is_v6() ? IPV6_MULTICAST_ALL : IP_MULTICAST_ALL, 0);
  const auto filter = [&](int option, const std::string& sender) {
    const Endpoint source = Endpoint::resolve(sender, 0, group.storage.ss_family);
    socket_.set(level, option, group_source_req{index, group.storage, source.storage}, action);
  };
  for (const std::string& sender : origin.senders) filter(MCAST_JOIN_SOURCE_GROUP, sender);
  if (!origin.senders.empty()) return;
  socket_.set(level, MCAST_JOIN_GROUP, group_req{index, group.storage}, action);
  for (const std::string& sender : origin.barred_senders) filter(MCAST_BLOCK_SOURCE, sender);
}

int UdpReceiver::buffer_bytes() const {
  int bytes = 0;
  socklen_t size = sizeof bytes;
  getsockopt(socket_.get(), SOL_SOCKET, SO_RCVBUF, &bytes, &size);
  return bytes / 2;  // Linux doubles what it is asked for.
}

std::uint32_t UdpReceiver::dropped() const {
  std::array<std::uint32_t, SK_MEMINFO_VARS> figures{};
  socklen_t size = sizeof figures;
  getsockopt(socket_.get(), SOL_SOCKET, SO_MEMINFO, figures.data(), &size);
  return figures[SK_MEMINFO_DROPS];
}

std::span<const UdpReceiver::Datagram> UdpReceiver::receive() {
  for (std::size_t i = 0; i < slots_wanted_; ++i) {
    Slot& slot = slots_[i];
    slot.piece = {&(*room_)[i * kSlotBytes], kSlotBytes};
    messages_[i].msg_hdr = {nullptr, 0, &slot.piece, 1, slot.control.data(), slot.control.size()};
  }
  datagrams_.clear();
  const int count = recvmmsg(socket_.get(), messages_.data(), slots_wanted_, MSG_DONTWAIT, nullptr);
  if (count < 0 && errno != EAGAIN && errno != EINTR) throw SocketError::from_errno("receive datagrams");
  for (int i = 0; i < count; ++i) take(messages_[i]);
  // With UDP_GRO a slot holds many datagrams, so fewer slots are used, to keep each read within the cache.
  if (count > 0) slots_wanted_ = std::clamp<std::size_t>(kSlots * count / datagrams_.size(), 2, kSlots);
  return datagrams_;
}

void UdpReceiver::take(mmsghdr& message) {
  msghdr& header = message.msg_hdr;
  int segment_bytes = static_cast<int>(message.msg_len);
  timespec stamp{};
  for (cmsghdr* note = CMSG_FIRSTHDR(&header); note != nullptr; note = CMSG_NXTHDR(&header, note)) {
    if (note->cmsg_level == SOL_UDP && note->cmsg_type == UDP_GRO)
      std::memcpy(&segment_bytes, CMSG_DATA(note), sizeof segment_bytes);
    if (note->cmsg_level == SOL_SOCKET && note->cmsg_type == SCM_TIMESTAMPNS)
      std::memcpy(&stamp, CMSG_DATA(note), sizeof stamp);
  }
  const std::chrono::system_clock::time_point time(
      std::chrono::duration_cast<std::chrono::system_clock::duration>(
          std::chrono::seconds(stamp.tv_sec) + std::chrono::nanoseconds(stamp.tv_nsec)));
  ConstBytes rest(static_cast<const std::uint8_t*>(header.msg_iov->iov_base), message.msg_len);
  do {
    const std::size_t size = std::min<std::size_t>(rest.size(), segment_bytes);
    datagrams_.push_back({rest.first(size), time});
    rest = rest.subspan(size);
  } while (!rest.empty());
}

}  // namespace sdi
