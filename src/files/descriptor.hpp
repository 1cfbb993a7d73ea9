#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

namespace amphib {

/// Owns a POSIX file descriptor. The transfers retry until all bytes have moved; they return false with
/// errno set if they cannot. Threads may call `read_at` and `write_at` at once.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  explicit operator bool() const { return number_ >= 0; }
  int number() const { return number_; }

  /// A file that ends too soon gives ENODATA.
  bool read_at(std::uint64_t offset, std::span<std::byte> bytes) const;
  bool write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
  bool write(std::span<const std::byte> bytes) const;
  /// Network file systems may report a full disk only here.
  bool close();

 private:
  int number_;
};

/// What errno says, in words.
std::string last_system_error();

}  // namespace amphib
