#include "files/atomic_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "options/reject.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {
namespace fs = std::filesystem;

constexpr int kMostLinks = 40;             // as in Linux
constexpr std::size_t kLongestStem = 150;  // leaves room in a draft's name for the host and the process
constexpr std::chrono::hours kAbandonedAfter{24};

std::array<std::atomic<const char*>, 16> open_drafts;

void replace_open_draft(const char* before, const char* after) {
  for (auto& slot : open_drafts) {
    const char* expected = before;
    if (slot.compare_exchange_strong(expected, after)) return;
  }
}

struct Target {
  fs::path path;
  int own_descriptor = -1;  // for /dev/stdout and its like
  bool direct = false;
  struct stat status {};  // all zero for a new file

  fs::path folder() const { return path.has_parent_path() ? path.parent_path() : "."; }
};

Target find_target(const std::string& path) {
  if (path.empty()) reject("the name of an output file is empty");
  Target target{path};
  std::error_code error;
  for (int hops = 0; fs::is_symlink(target.path, error); ++hops) {
    if (hops == kMostLinks) reject("cannot write {}: its links form a loop", path);
    if (fs::equivalent(target.folder(), "/proc/self/fd", error)) {
      return {target.path, std::atoi(target.path.filename().c_str()), true};
    }
    target.path = target.folder() / fs::read_symlink(target.path, error);
  }
  if (stat(target.path.c_str(), &target.status) != 0) {
    if (errno == ENOENT) return target;
  } else if (S_ISDIR(target.status.st_mode)) {
    reject("cannot write {}: it is a folder; name a file in it", path);
  } else if (faccessat(AT_FDCWD, target.path.c_str(), W_OK, AT_EACCESS) == 0) {
    target.direct = !S_ISREG(target.status.st_mode);
    return target;
  }
  reject("cannot write {}: {}", path, last_system_error());
}

// A draft is named PREFIX HOST-PROCESS-NUMBER. Only its own host can tell whether the process lives.
void remove_abandoned_drafts(const fs::path& folder, const std::string& prefix) {
  const std::string from_here = prefix + host_name() + "-";
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(prefix)) continue;
    const pid_t process = name.starts_with(from_here) ? std::atoi(name.c_str() + from_here.size()) : 0;
    const bool dead = process > 0 && kill(process, 0) != 0 && errno == ESRCH;
    const bool old = entry->last_write_time(error) < fs::file_time_type::clock::now() - kAbandonedAfter;
    if (dead || (old && !error)) unlink(entry->path().c_str());
  }
}

std::string path_of(const Descriptor& file) { return fmt::format("/proc/self/fd/{}", file.number()); }

// Some file systems have nothing to sync, and say so.
bool sync(const Descriptor& file) { return fsync(file.number()) == 0 || errno == EINVAL || errno == ENOTSUP; }

}  // namespace

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  const Target target = find_target(path_);
  target_ = target.path;
  if (target.direct) {
    file_ = Descriptor(target.own_descriptor >= 0 ? dup(target.own_descriptor)
                                                  : open(target_.c_str(), O_WRONLY | O_CLOEXEC));
    if (!file_) fail();
    return;
  }

  const std::string prefix =
      fmt::format(".{}.draft-", target.path.filename().string().substr(0, kLongestStem));
  remove_abandoned_drafts(target.folder(), prefix);
  for (int number = 0; !file_; ++number) {
    draft_ = target.folder() / fmt::format("{}{}-{}-{}", prefix, host_name(), getpid(), number);
    const int opened = open(draft_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (opened >= 0) {
      file_ = Descriptor(opened);
    } else if (errno == ENOSPC || errno == EDQUOT) {
      fail();
    } else if (errno == ENOENT) {
      reject("cannot write {}: there is no folder {}", path_, target.folder().string());
    } else if (errno != EEXIST) {
      const std::string reason = last_system_error();
      reject("cannot write {}: no file can be made in the folder {} ({})", path_, target.folder().string(),
             reason);
    }
  }
  if (target.status.st_mode != 0) fchmod(file_.number(), target.status.st_mode & 0777);
  replace_open_draft(nullptr, draft_.c_str());
}

AtomicFile::~AtomicFile() {
  if (draft_.empty()) return;
  unlink(draft_.c_str());
  replace_open_draft(draft_.c_str(), nullptr);
}

void AtomicFile::drop_name(const std::vector<Range>& kept) {
  Descriptor unnamed(open(fs::path(draft_).parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (!unnamed || access(path_of(unnamed).c_str(), F_OK) != 0) return;
  struct stat status {};
  if (fstat(file_.number(), &status) != 0 || ftruncate(unnamed.number(), status.st_size) != 0) fail();
  fchmod(unnamed.number(), status.st_mode & 0777);
  for (const Range range : kept) {
    std::vector<std::byte> bytes(range.size());
    if (!file_.read_at(range.begin, bytes) || !unnamed.write_at(range.begin, bytes)) fail();
  }
  unlink(draft_.c_str());
  // Another draft may now take the old name.
  replace_open_draft(draft_.c_str(), nullptr);
  draft_ += fmt::format("-{}", unnamed.number());
  replace_open_draft(nullptr, draft_.c_str());
  file_ = std::move(unnamed);
  is_unnamed_ = true;
}

void AtomicFile::write(std::string_view bytes) {
  if (!file_.write(std::as_bytes(std::span(bytes)))) fail();
}

void AtomicFile::write_at(std::uint64_t offset, std::span<const std::byte> bytes) const {
  if (!file_.write_at(offset, bytes)) fail();
  // Starts the write to disk, so that `commit` has less to wait for.
  sync_file_range(file_.number(), static_cast<off_t>(offset), static_cast<off_t>(bytes.size()),
                  SYNC_FILE_RANGE_WRITE);
}

void AtomicFile::reserve(std::uint64_t bytes) const {
  if (fallocate(file_.number(), 0, 0, static_cast<off_t>(bytes)) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail();
}

void AtomicFile::commit() {
  if (draft_.empty()) {
    if (!file_.close()) fail();
    return;
  }
  if (!sync(file_)) fail();
  if (is_unnamed_ &&
      linkat(AT_FDCWD, path_of(file_).c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail();
  if (!file_.close() || rename(draft_.c_str(), target_.c_str()) != 0) fail();
  // The new name outlasts a power cut only once its folder is synced too.
  sync(Descriptor(open(fs::path(draft_).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)));
  replace_open_draft(draft_.c_str(), nullptr);
  draft_.clear();
}

void AtomicFile::fail() const {
  const bool full = errno == ENOSPC || errno == EDQUOT;
  const std::string reason = last_system_error();
  throw RunError(fmt::format("cannot write {}: {}{}", path_, reason,
                             full ? "; free some space or write elsewhere" : ""));
}

bool is_stream(const std::string& path) { return find_target(path).direct; }

void check_writable(const std::string& path) {
  if (!is_stream(path)) AtomicFile(path).reserve(1);
}

void write_atomically(const std::string& path, std::string_view content) {
  AtomicFile file(path);
  file.write(content);
  file.commit();
}

void discard_drafts() noexcept {
  for (const auto& slot : open_drafts) {
    if (const char* draft = slot.load()) unlink(draft);
  }
}

}  // namespace amphib
