#pragma once

#include <sys/socket.h>

#include <string>

#include "sdi/api.h"

namespace sdi {

/// A failure of a socket, of the resolver or of another system call.
class SocketError : public Error {
 public:
  using Error::Error;

  /// "Cannot `action`", with the reason in errno.
  static SocketError from_errno(const std::string& action);
};

/// An address of IPv4 or IPv6, and a port.
struct Endpoint {
  /// Throws SocketError if `host` is neither an address nor a known name.
  static Endpoint resolve(const std::string& host, int port, int family = AF_UNSPEC);

  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  bool is_v6() const { return storage.ss_family == AF_INET6; }
  bool is_multicast() const;
  std::string address() const;
  int port() const;
  /// As in a URL.
  std::string text() const;

  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
};

/// 0, which lets the kernel choose, for an empty name. Throws SocketError if there is no such interface.
unsigned interface_index(const std::string& name);

/// The hardware address of the interface that has the address of `local`, as 00-00-5E-00-53-01.
std::string hardware_address_of(const Endpoint& local);

/// A UDP socket of the family of an endpoint.
class Socket {
 public:
  explicit Socket(const Endpoint& like);
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket();

  int get() const { return descriptor_; }
  void bind(const Endpoint& local) const;
  Endpoint local() const;

  template <class T>
  bool try_set(int level, int option, const T& value) const {
    return setsockopt(descriptor_, level, option, &value, sizeof value) == 0;
  }
  template <class T>
  void set(int level, int option, const T& value, const std::string& action) const {
    if (!try_set(level, option, value)) throw SocketError::from_errno(action);
  }

 private:
  int descriptor_;
};

}  // namespace sdi
