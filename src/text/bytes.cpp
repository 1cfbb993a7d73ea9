#include "text/bytes.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "files/descriptor.hpp"
#include "options/reject.hpp"
#include "text/limits.hpp"

namespace amphib {
namespace {

class FileBytes : public ByteStream {
 public:
  /// `rereadable` is false for standard input, which may stand anywhere in its file.
  FileBytes(std::string name, int descriptor, bool rereadable)
      : ByteStream(std::move(name)), descriptor_(descriptor) {
    struct stat status {};
    if (rereadable && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  }

  std::uint64_t stored_bytes() const override { return position_; }

  Bytes reopen() const override {
    return size_ == 0 ? nullptr : std::make_unique<FileBytes>(name(), dup(descriptor_.number()), true);
  }

  Array<char> whole() override {
    void* start = mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, descriptor_.number(), 0);
    if (start == MAP_FAILED) return ByteStream::whole();
    position_ = static_cast<off_t>(size_);
    return {{static_cast<const char*>(start), size_},
            std::shared_ptr<void>(start, [size = size_](void* mapped) { munmap(mapped, size); })};
  }

 private:
  std::size_t produce(std::span<char> into) override {
    while (true) {
      const ssize_t count = size_ == 0 ? ::read(descriptor_.number(), into.data(), into.size())
                                       : pread(descriptor_.number(), into.data(), into.size(), position_);
      if (count >= 0) {
        position_ += count;
        return count;
      }
      if (errno == EISDIR) reject("{} is a directory; name a file in it", name());
      if (errno != EINTR) throw RunError(fmt::format("cannot read {}: {}", name(), std::strerror(errno)));
    }
  }

  std::optional<Range> unproduced() const override {
    const auto position = static_cast<std::size_t>(position_);
    return size_ == 0 || position > size_ ? std::nullopt : std::optional(Range{position, size_});
  }
  void move_to(std::uint64_t offset) override { position_ = static_cast<off_t>(offset); }

  Descriptor descriptor_;
  std::size_t size_ = 0;  // 0 unless it can be read again
  off_t position_ = 0;
};

class MemoryBytes : public ByteStream {
 public:
  MemoryBytes(std::string name, Array<char> content, std::uint64_t stored)
      : ByteStream(std::move(name)), content_(std::move(content)), stored_(stored) {}

  std::uint64_t stored_bytes() const override { return stored_; }
  Bytes reopen() const override { return bytes_in_memory(name(), content_, stored_); }
  Array<char> whole() override { return content_; }

 private:
  std::size_t produce(std::span<char> into) override {
    const std::size_t count =
        std::string_view(content_.data(), content_.size()).copy(into.data(), into.size(), position_);
    position_ += count;
    return count;
  }

  Array<char> content_;
  std::uint64_t stored_;
  std::size_t position_ = 0;
};

}  // namespace

std::size_t ByteStream::produce_all(std::span<char> into) {
  std::size_t filled = 0;
  while (filled < into.size() && !ended_) {
    const std::size_t count = produce(into.subspan(filled));
    ended_ = count == 0;
    filled += count;
    produced_ += count;
    check_expansion(name_, stored_bytes(), produced_);
  }
  return filled;
}

std::size_t ByteStream::read(std::span<char> into) {
  const std::size_t again = peeked_.copy(into.data(), into.size());
  peeked_.erase(0, again);
  return again + produce_all(into.subspan(again));
}

std::string_view ByteStream::peek(std::size_t count) {
  if (const std::size_t held = peeked_.size(); held < count) {
    peeked_.resize(count);
    peeked_.resize(held + produce_all(std::span(peeked_).subspan(held)));
  }
  return std::string_view(peeked_).substr(0, count);
}

std::optional<Range> ByteStream::rest_of_file() const {
  std::optional<Range> rest = unproduced();
  if (rest) rest->begin -= peeked_.size();
  return rest;
}

void ByteStream::seek(std::uint64_t offset) {
  move_to(offset);
  peeked_.clear();
  produced_ = offset;
  ended_ = false;
}

Array<char> ByteStream::whole() {
  constexpr std::size_t kStep = std::size_t{1} << 16;
  Buffer<char> content;
  for (std::size_t count = kStep; count == kStep;) {
    if (content.size() >= kMaxHeldBytes)
      reject(
          "{} must be held in memory and passes the limit of {} MiB for that; save it as a file of its own, "
          "and name that",
          name_, kMaxHeldBytes >> 20);
    content.resize(content.size() + kStep);
    count = read(std::span(content).last(kStep));
    content.resize(content.size() - kStep + count);
  }
  return content;
}

std::size_t GeneratedBytes::produce(std::span<char> into) {
  while (given_ == piece_.size() && more_) {
    piece_.clear();
    given_ = 0;
    more_ = generate(piece_);
  }
  const std::size_t count = piece_.copy(into.data(), into.size(), given_);
  given_ += count;
  return count;
}

Bytes open_bytes(const std::string& path) {
  if (path == "-") return std::make_unique<FileBytes>("standard input", dup(STDIN_FILENO), false);
  std::string file = path;
  int descriptor = -1;
  while ((descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC)) < 0 && errno == ENOTDIR &&
         file.find('/') != std::string::npos) {
    file.resize(file.rfind('/'));
  }
  if (descriptor < 0) {
    const char* cause = std::strerror(errno);
    // mpirun closes the descriptors that a shell's <(...) passes to it.
    const char* cure =
        path.starts_with("/dev/fd/") ? "Under mpirun, use a named pipe (mkfifo)" : "Check the path";
    reject("cannot open {}: {}. {}", path, cause, cure);
  }
  Bytes bytes = std::make_unique<FileBytes>(file, descriptor, true);
  if (file != path) bytes->member = path.substr(file.size() + 1);
  return bytes;
}

Bytes bytes_in_memory(std::string name, std::string_view content) {
  return bytes_in_memory(std::move(name), Buffer<char>(content.begin(), content.end()), content.size());
}

Bytes bytes_in_memory(std::string name, Array<char> content, std::uint64_t stored) {
  return std::make_unique<MemoryBytes>(std::move(name), std::move(content), stored);
}

void check_expansion(std::string_view name, std::uint64_t stored, std::uint64_t expanded) {
  if (expanded <= kFreeExpandedBytes + kMaxExpansion * stored) return;
  reject(
      "{} expands past the limit of {} MiB plus {} times its size. If you trust it, unpack it or export it "
      "as CSV, and name that file",
      name, kFreeExpandedBytes >> 20, kMaxExpansion);
}

}  // namespace amphib
