#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "files/descriptor.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// An output file that appears whole or not at all. The bytes go to a hidden draft beside the target, and
/// `commit` syncs and renames it; until then an earlier file of that name stays as it was.
///
/// A symbolic link is followed and kept. A pipe, a device or /dev/stdout cannot be replaced, and is written
/// directly. A path that cannot be written is an InputError; a full disk or a failed write is a RunError.
class AtomicFile {
 public:
  /// Also removes the drafts of this file that killed processes left behind.
  explicit AtomicFile(std::string path);
  /// Discards the draft, unless it was committed.
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  /// For a library that must open the file by name. Empty when the target is written directly.
  const std::string& draft_path() const { return draft_; }
  /// Where the file system can, replaces the draft with one that has no name until `commit`, so that not even
  /// SIGKILL leaves it behind. Only the bytes in `kept` carry over.
  void drop_name(const std::vector<Range>& kept);

  void write(std::string_view bytes);
  /// Threads may call it at once.
  void write_at(std::uint64_t offset, std::span<const std::byte> bytes) const;
  /// Claims the space now, where the file system can, so that a full disk fails before the work.
  void reserve(std::uint64_t bytes) const;
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string path_;    // as the user gave it
  std::string target_;  // with links followed
  std::string draft_;
  Descriptor file_;
  bool is_unnamed_ = false;
};

/// Whether AtomicFile would write this path directly.
bool is_stream(const std::string& path);

/// Throws now what AtomicFile would throw after the work. Leaves no file behind, and opens no pipe.
void check_writable(const std::string& path);

void write_atomically(const std::string& path, std::string_view content);

/// Removes the drafts that this process has open. Safe in a signal handler that then ends the process.
void discard_drafts() noexcept;

}  // namespace amphib
