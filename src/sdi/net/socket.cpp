#include "sdi/net/socket.h"

#include <fmt/core.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <memory>
#include <system_error>

#include "sdi/raster/listing.h"

namespace sdi {
namespace {

std::string numeric_host(const sockaddr* address) {
  std::array<char, NI_MAXHOST> text{};
  getnameinfo(address, address->sa_family == AF_INET6 ? sizeof(sockaddr_in6) : sizeof(sockaddr_in),
              text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  return text.data();
}

}  // namespace

SocketError SocketError::from_errno(const std::string& action) {
  const std::string reason = std::generic_category().message(errno);
  return SocketError{fmt::format("Cannot {}: {}.", action, reason)};
}

Endpoint Endpoint::resolve(const std::string& host, int port, int family) {
  const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_family = family, .ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (const int failure = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found))
    throw SocketError(fmt::format("Cannot use the address \"{}\": {}.", host, gai_strerror(failure)));
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  // If a name has both families, IPv4 is preferred, since receivers listen to that by default.
  for (addrinfo* other = found; other != nullptr && found->ai_family != AF_INET; other = other->ai_next) {
    if (other->ai_family == AF_INET) found = other;
  }
  Endpoint endpoint{.size = found->ai_addrlen};
  std::memcpy(&endpoint.storage, found->ai_addr, found->ai_addrlen);
  return endpoint;
}

bool Endpoint::is_multicast() const {
  return is_v6() ? IN6_IS_ADDR_MULTICAST(&reinterpret_cast<const sockaddr_in6*>(get())->sin6_addr)
                 : IN_MULTICAST(ntohl(reinterpret_cast<const sockaddr_in*>(get())->sin_addr.s_addr));
}

std::string Endpoint::address() const { return numeric_host(get()); }

int Endpoint::port() const {
  return ntohs(is_v6() ? reinterpret_cast<const sockaddr_in6*>(get())->sin6_port
                       : reinterpret_cast<const sockaddr_in*>(get())->sin_port);
}

std::string Endpoint::text() const {
  return fmt::format("{}:{}", is_v6() ? "[" + address() + "]" : address(), port());
}

unsigned interface_index(const std::string& name) {
  const unsigned index = name.empty() ? 0 : if_nametoindex(name.c_str());
  if (index == 0 && !name.empty())
    throw SocketError(fmt::format("There is no network interface \"{}\".", name));
  return index;
}

std::string hardware_address_of(const Endpoint& local) {
  ifaddrs* all = nullptr;
  if (getifaddrs(&all) != 0) throw SocketError::from_errno("list the network interfaces");
  const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> owner(all, freeifaddrs);
  const auto has_family = [](const ifaddrs* entry, int family) {
    return entry->ifa_addr != nullptr && entry->ifa_addr->sa_family == family;
  };
  std::string_view name;
  for (const ifaddrs* entry = all; entry != nullptr; entry = entry->ifa_next) {
    if (has_family(entry, local.storage.ss_family) && numeric_host(entry->ifa_addr) == local.address())
      name = entry->ifa_name;
  }
  std::array<unsigned char, 6> bytes{};
  for (const ifaddrs* entry = all; entry != nullptr; entry = entry->ifa_next) {
    if (has_family(entry, AF_PACKET) && entry->ifa_name == name)
      std::memcpy(bytes.data(), reinterpret_cast<const sockaddr_ll*>(entry->ifa_addr)->sll_addr,
                  bytes.size());
  }
  return listing(bytes, "-", [](unsigned byte) { return fmt::format("{:02X}", byte); });
}

Socket::Socket(const Endpoint& like)
    : descriptor_(socket(like.storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
  if (descriptor_ < 0) throw SocketError::from_errno("open a socket for " + like.address());
}

Socket::~Socket() { close(descriptor_); }

void Socket::bind(const Endpoint& local) const {
  const std::string action = "bind to " + local.text();
  if (::bind(descriptor_, local.get(), local.size) != 0) throw SocketError::from_errno(action);
}

Endpoint Socket::local() const {
  Endpoint endpoint;
  getsockname(descriptor_, reinterpret_cast<sockaddr*>(&endpoint.storage), &endpoint.size);
  return endpoint;
}

}  // namespace sdi
