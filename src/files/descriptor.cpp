#include "files/descriptor.hpp"

#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace amphib {
namespace {

// `step(done)` moves some of the bytes from position `done` on, and returns how many.
template <class Step>
bool transfer(std::size_t bytes, Step step) {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t moved = step(done);
    if (moved > 0) {
      done += moved;
    } else if (moved == 0 || errno != EINTR) {
      if (moved == 0) errno = ENODATA;
      return false;
    }
  }
  return true;
}

}  // namespace

bool Descriptor::read_at(std::uint64_t offset, std::span<std::byte> bytes) const {
  return transfer(bytes.size(), [&](std::size_t done) {
    return pread(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
  });
}

bool Descriptor::write_at(std::uint64_t offset, std::span<const std::byte> bytes) const {
  return transfer(bytes.size(), [&](std::size_t done) {
    return pwrite(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
  });
}

bool Descriptor::write(std::span<const std::byte> bytes) const {
  return transfer(bytes.size(), [&](std::size_t done) {
    return ::write(number_, bytes.data() + done, bytes.size() - done);
  });
}

bool Descriptor::close() { return number_ < 0 || ::close(std::exchange(number_, -1)) == 0; }

std::string last_system_error() { return std::generic_category().message(errno); }

}  // namespace amphib
