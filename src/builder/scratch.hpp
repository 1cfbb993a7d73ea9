// Bulk data that stays in memory while a rank has room for it, and goes to a file when it has not.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>

#include "support/buffer.hpp"

namespace amphib {

/// Where the data goes. The transfers throw RunError.
class ScratchFile {
 public:
  virtual ~ScratchFile() = default;
  virtual void write(std::uint64_t offset, std::span<const std::byte> bytes) = 0;
  virtual void read(std::uint64_t offset, std::span<std::byte> bytes) const = 0;
  /// These bytes will not be read again.
  virtual void discard(std::uint64_t offset, std::uint64_t bytes) noexcept = 0;
};

/// What one rank may use, in bytes.
struct ScratchBudget {
  std::uint64_t work = std::uint64_t{256} << 20;  ///< for the rows being parsed, sent or sorted; alike on all
  std::uint64_t room = UINT64_MAX;                ///< for the claims, and for stored data in what they leave
  std::string limit;                              ///< what messages call the source of these figures
  std::string cure;
};

/// Gives memory that was freed back to the system, where the allocator would keep it.
void return_free_memory();

/// One rank's memory and file. Not for several threads at once. It must outlive what is stored in it.
class Scratch {
 public:
  /// Has no limit, and so needs no file.
  Scratch() = default;
  Scratch(ScratchBudget budget, std::unique_ptr<ScratchFile> file)
      : budget_(std::move(budget)), file_(std::move(file)) {}

  const ScratchBudget& budget() const { return budget_; }
  /// How many rows are stored or sent at a time.
  std::size_t chunk_rows() const;
  std::uint64_t unclaimed_bytes() const { return budget_.room - claimed_; }
  std::uint64_t written_bytes() const { return end_; }

  /// Sets aside memory for `what`, which cannot go to the file, in place of what it had. Moves stored data
  /// out to make room, and throws RunError if that is not enough.
  void claim(const std::string& what, std::uint64_t bytes);

  /// Called before each piece of data is stored or lent. It may throw, to stop the work.
  std::function<void()> on_step = [] {};

 private:
  template <class T>
  friend class Stored;

  struct Block {
    explicit Block(Scratch& scratch) : home(scratch) {}
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    ~Block();

    Scratch& home;
    std::shared_ptr<void> buffer;  // null while the data is in the file alone, or is lent
    std::span<const std::byte> bytes;
    std::uint64_t footprint = 0;
    std::uint64_t offset = 0;
    std::uint64_t filed_bytes = 0;
  };

  void keep_or_file(Block& block);
  void forget(Block& block);
  void file(Block& block);

  ScratchBudget budget_;
  std::unique_ptr<ScratchFile> file_;
  std::map<std::string, std::uint64_t> claims_;
  std::uint64_t claimed_ = 0;
  std::set<Block*> held_;
  std::uint64_t held_bytes_ = 0;
  std::uint64_t end_ = 0;
};

/// A buffer in the keeping of a Scratch. Copies share it.
template <class T>
class Stored {
 public:
  Stored() = default;
  Stored(Scratch& scratch, Buffer<T> values) : block_(std::make_shared<Scratch::Block>(scratch)) {
    give_back(std::move(values), true);
  }

  /// The values, which must be given back before they are lent again.
  Buffer<T> lend() const {
    if (!block_) return {};
    Scratch& scratch = block_->home;
    scratch.on_step();
    if (block_->buffer) {
      Buffer<T> values = std::move(*static_cast<Buffer<T>*>(block_->buffer.get()));
      scratch.forget(*block_);
      return values;
    }
    Buffer<T> values(block_->filed_bytes / sizeof(T));
    if (!values.empty()) scratch.file_->read(block_->offset, std::as_writable_bytes(std::span(values)));
    return values;
  }

  /// A copy of the values, or with `last_use` the values themselves.
  Buffer<T> fetch(bool last_use) {
    Buffer<T> values = lend();
    if (last_use) {
      block_.reset();
    } else if (block_ && block_->filed_bytes == 0) {
      give_back(values, false);
    }
    return values;
  }

  void give_back(Buffer<T> values, bool changed) const {
    if (!block_ || (!changed && block_->filed_bytes > 0)) return;
    const auto held = std::make_shared<Buffer<T>>(std::move(values));
    block_->buffer = held;
    block_->bytes = std::as_bytes(std::span(*held));
    block_->footprint = held->capacity() * sizeof(T);
    block_->home.keep_or_file(*block_);
  }

 private:
  std::shared_ptr<Scratch::Block> block_;
};

}  // namespace amphib
