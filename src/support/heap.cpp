#include "support/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

namespace amphib {

void speed_up_heap() {
#ifdef __GLIBC__
  constexpr int kFirstPart = 32 << 20;
  constexpr int kLargestBlock = 8 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestBlock);
  mallopt(M_TOP_PAD, kFirstPart);
  char* start = static_cast<char*>(sbrk(0));
  void* volatile block = std::malloc(kLargestBlock / 2);  // too large for the heap as it is
  std::free(block);
  start += -reinterpret_cast<std::uintptr_t>(start) % getpagesize();
  madvise(start, kFirstPart, MADV_HUGEPAGE);
#endif
}

}  // namespace amphib
