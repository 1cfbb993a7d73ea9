// A dataset's checksum is the sum, modulo 2^64, of its numbers, each times an odd weight: 2i + 1 modulo 2^32
// for number i. A float counts as its bits, and a link as two numbers. Any one flipped bit changes it.
// Unlike a hash it is a sum over pieces of any size, so threads and ranks each add what they read or write.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace amphib::network_file {

/// A dataset has its position in `kChecksums` as this attribute. One that a user has replaced has none.
constexpr const char* kChecksumAttribute = "checksum";
constexpr const char* kChecksums = "checksums";

/// `bytes` holds numbers of 1, 4 or 8 bytes each, of which the first is number `first` of its dataset.
std::uint64_t weighted_sum(std::span<const std::byte> bytes, std::size_t width, std::uint64_t first);

/// What `values`, from position `first` on, add to the checksum of their dataset.
template <class T>
std::uint64_t checksum_part(std::span<const T> values, std::uint64_t first) {
  constexpr std::size_t kNumbers = std::is_class_v<T> ? 2 : 1;
  return weighted_sum(std::as_bytes(values), sizeof(T) / kNumbers, first * kNumbers);
}

}  // namespace amphib::network_file
