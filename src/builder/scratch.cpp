#include "builder/scratch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "amphib/error.hpp"
#include "options/option.hpp"
#include "support/host_name.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kMiB = 1 << 20;

// A file system frees whole pages only.
std::uint64_t in_whole_pages(std::uint64_t bytes) { return (bytes + 4095) / 4096 * 4096; }

}  // namespace

// Network file systems have no O_TMPFILE, but keep a file that is unlinked while it is open.
Descriptor open_unnamed(const std::string& folder) {
  if (Descriptor file(open(folder.c_str(), O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600)); file) return file;
  std::string name = folder + "/.amphib-scratch-XXXXXX";
  Descriptor file(mkostemp(name.data(), O_CLOEXEC));
  if (file) unlink(name.c_str());
  return file;
}

Scratch& Scratch::unlimited() {
  static Scratch scratch({}, "");
  return scratch;
}

std::size_t Scratch::chunk_rows() const {
  return std::clamp<std::uint64_t>(budget_.work / 64 / (budget_.threads + 1), 2, 1 << 20);
}

void Scratch::claim(const std::string& what, std::uint64_t bytes) {
  if (this == &unlimited()) return;
  const std::scoped_lock lock(mutex_);
  const std::uint64_t left = unclaimed_bytes() + claims_[what];
  if (bytes > left) {
    throw RunError(
        fmt::format("{} must be in memory and need at least {} MiB, but {} leaves {} MiB for them; {}", what,
                    (bytes + kMiB - 1) / kMiB, budget_.limit, left / kMiB, budget_.cure));
  }
  const bool is_crowded = held_bytes_ > left - bytes;
  while (held_bytes_ > left - bytes) move_to_file(**held_.begin());
  if (is_crowded) return_free_memory();
  claimed_ += bytes - std::exchange(claims_[what], bytes);
}

void Scratch::return_free_memory() const {
#ifdef __GLIBC__
  if (end_ > 0) malloc_trim(0);
#endif
}

void Scratch::move_to_file(Block& block) {
  if (!file_) file_ = open_unnamed(folder_);
  if (!file_ || !file_.write_at(end_, block.bytes)) fail("write");
  block.offset = end_.fetch_add(in_whole_pages(block.bytes.size()));
  block.buffer.reset();
  if (held_.erase(&block) > 0) held_bytes_ -= block.bytes.size();
}

void Scratch::fail(std::string_view verb) const {
  const std::string reason = last_system_error();
  throw RunError(fmt::format(
      "cannot {} scratch data in the folder {} on {}: {}; free some space or name another with {}", verb,
      folder_, host_name(), reason, Option::scratch));
}

Scratch::Block::Block(Scratch& scratch, std::shared_ptr<void> values, std::span<const std::byte> content)
    : home(scratch), buffer(std::move(values)), bytes(content) {
  if (&home == &unlimited()) return;  // which takes no lock, so that a fork is safe
  home.on_step();
  const std::scoped_lock lock(home.mutex_);
  if (home.held_bytes_ + bytes.size() > home.unclaimed_bytes()) {
    home.move_to_file(*this);
  } else {
    home.held_.insert(this);
    home.held_bytes_ += bytes.size();
  }
}

Scratch::Block::~Block() {
  if (&home == &unlimited()) return;
  const std::scoped_lock lock(home.mutex_);
  if (home.held_.erase(this) > 0) {
    home.held_bytes_ -= bytes.size();
  } else {
    fallocate(home.file_.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(in_whole_pages(bytes.size())));
  }
}

std::shared_ptr<void> Scratch::Block::in_memory() const {
  if (&home == &unlimited()) return buffer;
  home.on_step();
  const std::scoped_lock lock(home.mutex_);
  return buffer;
}

void Scratch::Block::read(std::uint64_t first, std::span<std::byte> into) const {
  if (!home.file_.read_at(offset + first, into)) home.fail("read");
}

}  // namespace amphib
