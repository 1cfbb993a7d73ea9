// A descriptor travels as a datagram to an abstract Unix socket; see unix(7). MPI carries the addresses and
// orders the steps, so nothing here blocks, and the file is sent only to sockets that the job's ranks hold.
#include "cluster/open_file.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <cstring>

namespace amphib {
namespace {

struct Identity {
  dev_t device = 0;
  ino_t inode = 0;
  bool operator==(const Identity&) const = default;
};

Identity identity_of(const Descriptor& file) {
  struct stat status {};
  return fstat(file.number(), &status) == 0 ? Identity{status.st_dev, status.st_ino} : Identity();
}

struct Address {
  Identity network;  // in another network namespace, the same name is somebody else's
  sockaddr_un name{};
  socklen_t length = 0;  // 0 if there is no socket
};

// A message of one byte, with room for one descriptor.
struct Envelope {
  Envelope() = default;
  Envelope(const Envelope&) = delete;

  char byte = 0;
  iovec text{&byte, 1};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
  msghdr message{.msg_iov = &text,
                 .msg_iovlen = 1,
                 .msg_control = control.data(),
                 .msg_controllen = CMSG_LEN(sizeof(int))};
};

Descriptor open_socket() { return Descriptor(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)); }

// Given no name, the kernel picks a free one.
Address bind_to_any_name(const Descriptor& inbox) {
  struct stat network {};
  if (stat("/proc/self/ns/net", &network) != 0) return {};
  Address address{{network.st_dev, network.st_ino}, {.sun_family = AF_UNIX}, sizeof(sockaddr_un)};
  auto* name = reinterpret_cast<sockaddr*>(&address.name);
  const bool bound = bind(inbox.number(), name, sizeof(sa_family_t)) == 0 &&
                     getsockname(inbox.number(), name, &address.length) == 0;
  return bound ? address : Address();
}

// From a new socket each time, as unread datagrams count against their sender's buffer. A failure shows at
// the receiver, which finds nothing.
void send_file(const Descriptor& file, Address to) {
  Envelope envelope;
  envelope.message.msg_name = &to.name;
  envelope.message.msg_namelen = to.length;
  const cmsghdr header{.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
  const int descriptor = file.number();
  std::memcpy(envelope.control.data(), &header, sizeof header);
  std::memcpy(envelope.control.data() + CMSG_LEN(0), &descriptor, sizeof descriptor);
  sendmsg(open_socket().number(), &envelope.message, MSG_NOSIGNAL);
}

// Anyone on the host can write to the socket, so the file must be the one expected.
Descriptor receive_file(const Descriptor& inbox, const Identity& expected) {
  Envelope envelope;
  if (recvmsg(inbox.number(), &envelope.message, MSG_CMSG_CLOEXEC) < 0) return Descriptor();
  const cmsghdr* header = CMSG_FIRSTHDR(&envelope.message);
  if (header == nullptr || header->cmsg_type != SCM_RIGHTS) return Descriptor();
  int descriptor = -1;
  std::memcpy(&descriptor, envelope.control.data() + CMSG_LEN(0), sizeof descriptor);
  Descriptor file(descriptor);
  if (identity_of(file) != expected) return Descriptor();
  return file;
}

}  // namespace

Descriptor pass_from_coordinator(const Communicator& host, Descriptor file) {
  const Descriptor inbox = open_socket();
  const Address mine = bind_to_any_name(inbox);
  const Buffer<Address> addresses = host.concatenate(std::span(&mine, 1));
  if (host.is_coordinator() && file) {
    for (const Address& address : std::span(addresses).subspan(1)) {
      if (address.length > 0 && address.network == mine.network) send_file(file, address);
    }
  }
  // Whoever hears this knows that the datagrams have been sent.
  const Identity sent = host.broadcast_value(identity_of(file));
  if (host.is_coordinator()) return file;
  return receive_file(inbox, sent);
}

}  // namespace amphib
