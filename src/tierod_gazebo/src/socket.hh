// The plugin's end of the Unix socket. Every failure is thrown.
#pragma once

#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

namespace tierod {

class Socket {
 public:
  explicit Socket(const std::string &path) : fd_(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    if (connect(fd_, reinterpret_cast<sockaddr *>(&address), sizeof address) != 0) {
      throw std::runtime_error("cannot reach tierod at " + path + ": " + std::strerror(errno));
    }
  }
  Socket(const Socket &) = delete;
  ~Socket() { close(fd_); }

  void Send(const void *data, std::size_t size) {
    for (std::size_t done = 0; done < size;) {
      done += Moved(send(fd_, static_cast<const char *>(data) + done, size - done, MSG_NOSIGNAL));
    }
  }

  // The car may stand still for as long as tierod lives, but Ctrl-C must get through.
  void Receive(void *data, std::size_t size, const std::atomic<bool> &interrupted) {
    for (std::size_t done = 0; done < size;) {
      if (interrupted) throw std::runtime_error("interrupted");
      pollfd waiting{fd_, POLLIN, 0};
      if (poll(&waiting, 1, kGlanceMs) > 0) done += Moved(recv(fd_, static_cast<char *>(data) + done, size - done, 0));
    }
  }

 private:
  static constexpr int kGlanceMs = 200;

  static std::size_t Moved(ssize_t bytes) {
    if (bytes > 0) return bytes;
    if (bytes < 0 && errno == EINTR) return 0;
    throw std::runtime_error("tierod closed the connection");
  }

  int fd_;
};

}  // namespace tierod
