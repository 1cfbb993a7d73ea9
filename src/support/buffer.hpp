#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

namespace amphib {

/// Large blocks come straight from the kernel, on huge pages where it has them: sampling is bound by
/// address translation as much as by memory. Throws std::bad_alloc.
void* allocate_block(std::size_t bytes);
void release_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class U>
  explicit BlockAllocator(const BlockAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { release_block(block, count * sizeof(T)); }
  template <class U>
  void construct(U* place) noexcept(std::is_nothrow_default_constructible_v<U>) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BlockAllocator&) const = default;
};

/// A vector for bulk data. `Buffer<int>(n)` and `resize(n)` leave new elements uninitialised.
template <class T>
using Buffer = std::vector<T, BlockAllocator<T>>;

/// A read-only array that keeps its storage alive, whether private or shared between ranks.
template <class T>
class Array : public std::span<const T> {
 public:
  Array() = default;
  Array(std::span<const T> view, std::shared_ptr<const void> owner)
      : std::span<const T>(view), owner_(std::move(owner)) {}
  Array(Buffer<T>&& buffer) {
    auto held = std::make_shared<const Buffer<T>>(std::move(buffer));
    *this = Array(*held, held);
  }

  Array part(std::size_t first, std::size_t count) const { return {this->subspan(first, count), owner_}; }

 private:
  std::shared_ptr<const void> owner_;
};

}  // namespace amphib
