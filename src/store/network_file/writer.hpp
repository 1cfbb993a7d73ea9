#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "builder/builder.hpp"
#include "files/atomic_file.hpp"

namespace amphib::network_file {

/// Throws now what Writer would throw after the work.
void check_writable(const std::string& path);

/// Calls `work` on all the ranks if they all see the folder of `path`. Otherwise rank 0 does it alone, with a
/// notice. Collective.
void on_ranks_that_can_write(const Communicator& ranks, const std::string& path,
                             const std::function<void(const Communicator&)>& work);

/// Writes a network file, whole or not at all. HDF5 lays the file out on rank 0, and all ranks and threads
/// then write their own parts of the arrays.
class Writer : public NetworkSink {
 public:
  /// `on_progress`, if any, is called on rank 0.
  Writer(const Communicator& ranks, std::string path,
         std::function<void(const Progress&)> on_progress = nullptr)
      : ranks_(ranks), path_(std::move(path)), on_progress_(std::move(on_progress)) {}

  void begin(const NetworkPart& part) override;
  void append(const NetworkData& slice) override;
  /// Collective.
  NetworkSize commit();

 private:
  struct Dataset {
    std::uint64_t length = 0;       // on all ranks
    std::uint64_t start = 0;        // in the file, in bytes
    std::uint64_t next = 0;         // the position of this rank's next value
    std::uint64_t last_offset = 0;  // if it holds offsets
    std::uint64_t checksum = 0;
  };

  void place_part(const NetworkPart& part);
  NetworkSize size() const;
  void lay_out(const NetworkData& start);
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
  [[noreturn]] void fail() const;

  const Communicator& ranks_;
  std::string path_;
  std::function<void(const Progress&)> on_progress_;
  std::optional<AtomicFile> draft_;  // on rank 0
  Descriptor shared_;                // the same file, if there are several ranks
  std::map<std::string, Dataset> datasets_;
  std::uint64_t checksums_start_ = 0;  // they are in the order of `datasets_`
  std::uint64_t values_ = 0;           // that this rank is to write
  std::uint64_t written_ = 0;
};

}  // namespace amphib::network_file
