#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "files/atomic_file.hpp"
#include "network/network_data.hpp"

namespace amphib::network_file {

/// Throws now what Writer would throw after the work.
void check_writable(const std::string& path);

/// Writes a network file, whole or not at all. HDF5 lays the file out, and threads then fill in the arrays.
class Writer {
 public:
  /// Writes all that `network` holds. Its `graph.sources` may be left empty and passed to `write_arcs` in
  /// pieces, so that the arcs are never all in memory.
  Writer(const std::string& path, const NetworkData& network, int threads);
  /// The same for a network of that `size`, whose arcs and links may be left to `append`.
  Writer(const std::string& path, const NetworkData& network, NetworkSize size, int threads);

  /// The next rows of some tables, with offsets from 0.
  void append(const NetworkData& slice);
  /// Threads may call it at once.
  void write_arcs(std::uint64_t first_arc, std::span<const UserId> sources,
                  std::span<const float> probabilities) const;
  void commit();

 private:
  struct Dataset {
    Range bytes;
    std::uint64_t appended = 0;
    std::uint64_t last_offset = 0;
    mutable std::atomic<std::uint64_t> checksum = 0;
  };

  std::uint64_t lay_out(const NetworkData& network, NetworkSize size);
  std::vector<Range> metadata(std::uint64_t file_size) const;
  template <class T>
  void write(const Dataset& dataset, std::uint64_t first, std::span<const T> values) const;

  AtomicFile file_;
  int threads_;
  std::map<std::string, Dataset> datasets_;
  Range checksums_;  // in bytes; they are in the order of `datasets_`
};

}  // namespace amphib::network_file
