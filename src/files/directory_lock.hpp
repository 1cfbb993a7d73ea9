#pragma once

#include <chrono>
#include <cstdint>
#include <stop_token>
#include <string>
#include <thread>

#include "files/descriptor.hpp"

namespace amphib {

/// Keeps a checkpoint folder for one live job, and needs no cleaning up after a killed one.
///
/// The kernel's file lock decides where it can. Lustre and NFS may have no locks, or locks that only one
/// host sees, so the holder also keeps rewriting the lock file: a record that stands still is a dead job's.
/// No two clocks are compared.
class DirectoryLock {
 public:
  static constexpr std::chrono::milliseconds kBeat{1000};

  /// Throws InputError if another job holds the folder. That may take some beats to tell.
  explicit DirectoryLock(const std::string& directory, std::chrono::milliseconds beat = kBeat);
  ~DirectoryLock();
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;

 private:
  bool take_kernel_lock() const;
  void outwait_holder() const;
  std::string read_record() const;
  bool write_record(std::uint64_t beats) const;
  void keep_beating(const std::stop_token& stop) const;
  [[noreturn]] void refuse() const;

  std::string directory_;
  std::string path_;
  std::chrono::milliseconds beat_;
  Descriptor file_;
  std::jthread heart_;
};

}  // namespace amphib
