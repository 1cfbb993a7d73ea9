#pragma once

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
  /// Writes all that `network` holds. Its `graph.sources` may be left empty and passed to `write_sources` in
  /// pieces, so that the arcs are never all in memory.
  Writer(const std::string& path, const NetworkData& network, int threads);
  /// The same for a network of that `size`, of which any array of arcs or links may be left to `write`.
  Writer(const std::string& path, const NetworkData& network, NetworkSize size, int threads);

  /// Part of a dataset of layout.hpp. Threads may call these at once.
  template <class T>
  void write(const std::string& name, std::uint64_t first, std::span<const T> values) const {
    if (!values.empty()) file_.write_at(extents_.at(name).begin + first * sizeof(T), std::as_bytes(values));
  }
  void write_sources(std::uint64_t first_arc, std::span<const UserId> sources) const {
    write("graph/sources", first_arc, sources);
  }
  void commit() { file_.commit(); }

 private:
  std::uint64_t lay_out(const NetworkData& network, NetworkSize size);
  std::vector<Range> metadata(std::uint64_t file_size) const;

  AtomicFile file_;
  std::map<std::string, Range> extents_;  // of each dataset, in bytes
};

}  // namespace amphib::network_file
