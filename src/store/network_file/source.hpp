#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "files/descriptor.hpp"
#include "network/network_data.hpp"
#include "options/reject.hpp"
#include "store/hdf5.hpp"

namespace amphib::network_file {

/// A network file that one rank has open. Its header is sound, and its datasets have the types and lengths
/// that the header calls for; their values are not yet checked. Every error is an InputError.
class Source {
 public:
  explicit Source(std::string path);

  const NetworkSize& size() const { return size_; }
  ArcWeights weights() const { return weights_; }
  double constant() const { return constant_; }
  /// 0 for a dataset that is left out.
  std::uint64_t length(const std::string& name) const;

  /// None if the file has none for it.
  std::optional<std::uint64_t> checksum(const std::string& name) const { return datasets_.at(name).checksum; }

  /// The header and all lengths. Ranks that agree on it will make the same collective calls.
  std::string shape() const;
  /// Tells this file from others on the same host.
  const std::string& identity() const { return identity_; }

  /// Whether threads may call `read` at once. Not so if HDF5 has to decompress or convert.
  bool reads_in_parallel() const;
  template <class T>
  void read(const std::string& name, std::uint64_t first, std::span<T> values) const {
    if (!values.empty()) read_bytes(name, first, values.size(), std::as_writable_bytes(values));
  }

  template <class... Args>
  [[noreturn]] void fail_damaged(fmt::format_string<Args...> fault, Args&&... args) const {
    reject("{} is damaged: {}. Copy it again, or prepare it again", path_,
           fmt::format(fault, std::forward<Args>(args)...));
  }
  [[noreturn]] void fail_changed(const std::string& name) const;

 private:
  struct Dataset {
    hdf5::Handle handle;
    hdf5::Handle memory_type;
    std::uint64_t length = 0;
    std::optional<std::uint64_t> start;  // in bytes, if it lies in the file just as in memory
    std::optional<std::uint64_t> checksum;
  };

  void open();
  void read_header();
  std::uint64_t read_count(const std::string& name) const;
  void find_dataset(const std::string& name, hdf5::Handle memory_type);
  void read_checksums();
  void check_lengths() const;
  void read_bytes(const std::string& name, std::uint64_t first, std::uint64_t count,
                  std::span<std::byte> bytes) const;

  std::string path_;
  std::string identity_;
  std::uint64_t file_bytes_ = 0;
  hdf5::Handle file_;
  Descriptor descriptor_;
  NetworkSize size_;
  ArcWeights weights_ = ArcWeights::weighted_cascade;
  double constant_ = 0;
  std::map<std::string, Dataset> datasets_;
};

}  // namespace amphib::network_file
