// Bulk data that stays in memory while a rank has room for it, and goes to a file when it has not.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <string>

#include "files/descriptor.hpp"
#include "support/buffer.hpp"
#include "support/parallel.hpp"

namespace amphib {

/// What one rank may use, in bytes.
struct ScratchBudget {
  std::uint64_t work = std::uint64_t{256} << 20;  ///< for the rows being parsed, sent or sorted; alike on all
  std::uint64_t room = UINT64_MAX / 2;            ///< for the claims, and for stored data in what they leave
  int threads = 1;                                ///< that share the work
  std::string limit;                              ///< what messages call the source of these figures
  std::string cure;
};

/// A file in `folder` that has no name, so that it ends with its process. If there is none, errno says why.
Descriptor open_unnamed(const std::string& folder);

/// One rank's memory and file. Threads may share it. It must outlive what is stored in it.
class Scratch {
 public:
  Scratch(ScratchBudget budget, std::string folder)
      : budget_(std::move(budget)), folder_(std::move(folder)) {}
  /// Keeps everything in memory.
  static Scratch& unlimited();

  const ScratchBudget& budget() const { return budget_; }
  /// How many rows are stored at a time.
  std::size_t chunk_rows() const;
  std::uint64_t unclaimed_bytes() const { return budget_.room - claimed_; }
  std::uint64_t written_bytes() const { return end_; }

  /// Sets aside memory for `what`, which cannot go to the file, in place of what it had. Moves stored data
  /// out to make room, and throws RunError if that is not enough.
  void claim(const std::string& what, std::uint64_t bytes);
  /// Gives memory that was freed back to the system, where the allocator would keep it.
  void return_free_memory() const;

  /// Called before each piece of data is stored or read. It may throw, to stop the work.
  std::function<void()> on_step = [] {};

 private:
  template <class T>
  friend class Stored;

  struct Block {
    Block(Scratch& scratch, std::shared_ptr<void> values, std::span<const std::byte> content);
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    ~Block();

    /// Null once the data is in the file.
    std::shared_ptr<void> in_memory() const;
    void read(std::uint64_t first, std::span<std::byte> into) const;

    Scratch& home;
    std::shared_ptr<void> buffer;
    std::span<const std::byte> bytes;
    std::uint64_t offset = 0;
  };

  void move_to_file(Block& block);
  [[noreturn]] void fail(std::string_view verb) const;

  ScratchBudget budget_;
  std::string folder_;
  std::mutex mutex_;
  Descriptor file_;  // made at the first write
  std::map<std::string, std::uint64_t> claims_;
  std::set<Block*> held_;
  std::uint64_t held_bytes_ = 0;
  std::atomic<std::uint64_t> claimed_ = 0;
  std::atomic<std::uint64_t> end_ = 0;
};

/// A buffer in the keeping of a Scratch.
template <class T>
class Stored {
 public:
  Stored() = default;
  Stored(Scratch& scratch, Buffer<T> values) {
    const auto held = std::make_shared<Buffer<T>>(std::move(values));
    block_ = std::make_unique<Scratch::Block>(scratch, held, std::as_bytes(std::span(*held)));
  }

  std::size_t size() const { return block_ ? block_->bytes.size() / sizeof(T) : 0; }
  Array<T> read() const { return read({0, size()}); }
  Array<T> read(Range range) const {
    if (range.size() == 0) return {};
    const auto held = std::static_pointer_cast<Buffer<T>>(block_->in_memory());
    return held ? Array<T>(*held, held).part(range.begin, range.size()) : from_file(range);
  }
  /// Leaves nothing stored.
  Buffer<T> take() {
    if (!block_) return {};
    const auto held = std::static_pointer_cast<Buffer<T>>(block_->in_memory());
    Buffer<T> filed = held ? Buffer<T>() : from_file({0, size()});
    block_.reset();
    return std::move(held ? *held : filed);
  }

 private:
  Buffer<T> from_file(Range range) const {
    Buffer<T> values(range.size());
    block_->read(range.begin * sizeof(T), std::as_writable_bytes(std::span(values)));
    return values;
  }

  std::unique_ptr<Scratch::Block> block_;
};

}  // namespace amphib
