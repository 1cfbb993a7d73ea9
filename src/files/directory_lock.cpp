#include "files/directory_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <filesystem>
#include <fstream>
#include <mutex>

#include "options/reject.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {

constexpr int kBeatsOfSilence = 10;  // after which the holder is taken for dead
constexpr int kBeatsToExit = 3;      // the ranks of a job that was just cancelled may still be there
constexpr int kLooksPerBeat = 10;

// A record is one line: "process 12 on node7, beat 3".
std::string holder_of(const std::string& record) { return record.substr(0, record.rfind(',')); }
std::string this_holder() { return fmt::format("process {} on {}", getpid(), host_name()); }

}  // namespace

DirectoryLock::DirectoryLock(const std::string& directory, std::chrono::milliseconds beat)
    : directory_(directory),
      path_(std::filesystem::path(directory) / "lock"),
      beat_(beat),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (!file_) reject("cannot write {}: {}", path_, last_system_error());
  const bool locked = take_kernel_lock();
  const std::string holder = holder_of(read_record());
  const bool surely_gone = holder.empty() || (locked && holder.ends_with(" on " + host_name()));
  if (!surely_gone) outwait_holder();

  if (ftruncate(file_.number(), 0) != 0 || !write_record(0)) {
    throw RunError(fmt::format("cannot write {}: {}", path_, last_system_error()));
  }
  if (!locked) {
    // Of two jobs that start together, the one that wrote last stays.
    std::this_thread::sleep_for(beat_);
    if (holder_of(read_record()) != this_holder()) refuse();
  }
  heart_ = std::jthread([this](const std::stop_token& stop) { keep_beating(stop); });
}

// The file stays: were it removed, two later jobs could each lock a different one.
DirectoryLock::~DirectoryLock() {
  heart_.request_stop();
  heart_.join();
  [[maybe_unused]] const int emptied = ftruncate(file_.number(), 0);
}

// False where the file system has no locks.
bool DirectoryLock::take_kernel_lock() const {
  for (int look = 0; flock(file_.number(), LOCK_EX | LOCK_NB) != 0; ++look) {
    if (errno != EWOULDBLOCK) return false;
    if (look == kBeatsToExit * kLooksPerBeat) refuse();
    std::this_thread::sleep_for(beat_ / kLooksPerBeat);
  }
  return true;
}

void DirectoryLock::outwait_holder() const {
  const std::string first = read_record();
  for (int look = 0; look < kBeatsOfSilence * kLooksPerBeat; ++look) {
    std::this_thread::sleep_for(beat_ / kLooksPerBeat);
    const std::string record = read_record();
    if (record.empty()) return;
    if (record != first) refuse();
  }
}

// Opens the file anew each time, because NFS promises fresh content only then.
std::string DirectoryLock::read_record() const {
  std::string record;
  std::getline(std::ifstream(path_), record);
  return record;
}

bool DirectoryLock::write_record(std::uint64_t beats) const {
  const std::string record = fmt::format("{}, beat {}\n", this_holder(), beats);
  if (!file_.write_at(0, std::as_bytes(std::span(record)))) return false;
  sync_file_range(file_.number(), 0, 0, SYNC_FILE_RANGE_WRITE);
  return true;
}

void DirectoryLock::keep_beating(const std::stop_token& stop) const {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  for (std::uint64_t beats = 1; !alarm.wait_for(lock, stop, beat_, [&] { return stop.stop_requested(); });) {
    write_record(beats++);
  }
}

void DirectoryLock::refuse() const {
  const std::string holder = holder_of(read_record());
  reject("another job{} is using the checkpoint folder {}; give each job its own",
         holder.empty() ? "" : fmt::format(" ({})", holder), directory_);
}

}  // namespace amphib
