#include "builder/scratch.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>

#include "amphib/error.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kMiB = 1 << 20;
constexpr std::uint64_t kPage = 4096;  // a file system frees whole pages only

}  // namespace

void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

std::size_t Scratch::chunk_rows() const { return std::clamp<std::uint64_t>(budget_.work / 128, 2, 1 << 20); }

void Scratch::claim(const std::string& what, std::uint64_t bytes) {
  const std::uint64_t others = claimed_ - claims_[what];
  if (bytes > budget_.room - others) {
    throw RunError(
        fmt::format("{} must be in memory and need at least {} MiB, but {} leaves {} MiB for them; {}", what,
                    (bytes + kMiB - 1) / kMiB, budget_.limit, (budget_.room - others) / kMiB, budget_.cure));
  }
  const bool is_crowded = held_bytes_ > budget_.room - others - bytes;
  while (held_bytes_ > budget_.room - others - bytes) {
    Block& block = **held_.begin();
    file(block);
    forget(block);
  }
  if (is_crowded) return_free_memory();
  claims_[what] = bytes;
  claimed_ = others + bytes;
}

void Scratch::keep_or_file(Block& block) {
  on_step();
  if (block.filed_bytes == 0 && held_bytes_ + block.footprint <= unclaimed_bytes()) {
    held_.insert(&block);
    held_bytes_ += block.footprint;
  } else {
    file(block);
    forget(block);
  }
}

void Scratch::forget(Block& block) {
  if (held_.erase(&block) > 0) held_bytes_ -= block.footprint;
  block.buffer.reset();
}

void Scratch::file(Block& block) {
  if (block.bytes.size() > block.filed_bytes) {
    if (block.filed_bytes > 0) file_->discard(block.offset, block.filed_bytes);
    block.offset = end_;
    end_ += (block.bytes.size() + kPage - 1) / kPage * kPage;
  }
  block.filed_bytes = block.bytes.size();
  if (block.filed_bytes > 0) file_->write(block.offset, block.bytes);
}

Scratch::Block::~Block() {
  home.forget(*this);
  if (filed_bytes > 0) home.file_->discard(offset, (filed_bytes + kPage - 1) / kPage * kPage);
}

}  // namespace amphib
