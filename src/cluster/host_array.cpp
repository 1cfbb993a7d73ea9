// The first rank of a host creates an anonymous memory file and passes it to the others, once. Each block is
// a fresh part of it, whose memory the last rank to let go gives back.
// Unlike a file in /dev/shm it is not bound by that mount's size (64 MB in a default Docker
// container), and a killed job leaves nothing behind.
#include "cluster/host_array.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <fcntl.h>
#include <atomic>
#include <cstdlib>

#include "cluster/open_file.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

constexpr std::size_t kPage = std::size_t{64} << 10;  // a multiple of any system's
constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr int kCollapse = 25;  // MADV_COLLAPSE, from Linux 6.1; older kernels refuse it harmlessly

using Releases = std::atomic<int>;  // at the end of each block

// Null unless all the host's ranks have it, and may use it for such a block.
HostFile* file_for(const Communicator& host, std::size_t bytes) {
  if (host.size() == 1) return nullptr;
  HostFile& file = host.host_file();
  if (!file.descriptor) {
    file.descriptor = pass_from_coordinator(
        host, host.is_coordinator() ? Descriptor(memfd_create("amphib", MFD_CLOEXEC)) : Descriptor());
    file.is_everywhere = !host.any(!*file.descriptor);
  }
  const char* limit = std::getenv("AMPHIB_SHARED_MEMORY_BYTES");
  return file.is_everywhere && (limit == nullptr || bytes <= std::strtoull(limit, nullptr, 10)) ? &file
                                                                                                : nullptr;
}

// Maps the next part of the file at a multiple of the huge page size; null if it cannot.
std::shared_ptr<void> map_next(HostFile& file, std::size_t bytes, int sharers) {
  const std::size_t length = (bytes + sizeof(Releases) + kPage - 1) / kPage * kPage;
  const auto offset = static_cast<off_t>(file.used);
  file.used += (length + kHugePage - 1) / kHugePage * kHugePage;
  const int number = file.descriptor.value().number();
  // Unlike ftruncate, this never shortens what a faster rank has lengthened.
  if (fallocate(number, 0, offset + static_cast<off_t>(length) - 1, 1) != 0) return {};
  const std::size_t reserved = length + kHugePage;
  void* area = mmap(nullptr, reserved, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) return {};
  const std::shared_ptr<void> owner(area, [reserved](void* start) { munmap(start, reserved); });
  char* start = static_cast<char*>(area) + -reinterpret_cast<std::uintptr_t>(area) % kHugePage;
  if (mmap(start, length, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, number, offset) == MAP_FAILED)
    return {};
  return {start, [owner, length, sharers, process = getpid()](char* block) {
            auto& releases = *(reinterpret_cast<Releases*>(block + length) - 1);
            if (getpid() == process && ++releases == sharers) madvise(block, length, MADV_REMOVE);
          }};
}

// Most systems give shared memory no huge pages unless each is asked for, and only where a small page
// already exists. Asking before the block is filled saves a copy.
void request_huge_pages(const Communicator& host, char* block, std::size_t bytes) {
  madvise(block, bytes, MADV_HUGEPAGE);
  const Range mine = share_of(bytes / kHugePage, host.rank(), host.size());
  for (std::size_t page = mine.begin; page < mine.end; ++page) {
    block[page * kHugePage] = 0;
    if (madvise(block + page * kHugePage, kHugePage, kCollapse) != 0) break;
  }
}

}  // namespace

HostBlock allocate_unshared(const Communicator& ranks, std::size_t bytes) {
  return {{allocate_block(bytes), [bytes](void* start) { release_block(start, bytes); }},
          Communicator(ranks.threads())};
}

int copies_on_host(const Communicator& ranks, std::size_t bytes) {
  const Communicator host = ranks.host();
  return file_for(host, bytes) == nullptr ? host.size() : 1;
}

double bytes_for_each_rank(const Communicator& ranks, double bytes) {
  return ranks.max(bytes * copies_on_host(ranks, static_cast<std::size_t>(bytes)) / ranks.host().size());
}

HostBlock allocate_on_host(const Communicator& ranks, std::size_t bytes) {
  const Communicator host = ranks.host();
  HostBlock block{nullptr, host};
  if (HostFile* file = file_for(host, bytes)) block.memory = map_next(*file, bytes, host.size());
  if (block.memory) request_huge_pages(host, static_cast<char*>(block.memory.get()), bytes);
  if (host.size() == 1) ranks.hold_failure([&] { block = allocate_unshared(ranks, bytes); });
  if (!ranks.any(host.size() > 1 && !block.memory)) return block;

  static std::atomic<bool> told = false;
  if (!told.exchange(true)) {
    ranks.notice(fmt::format(
        "shared memory is too small or unavailable, so each rank holds its own copy of the network; "
        "one rank per host with {} needs less memory. Under Apptainer, --sharens lets ranks share",
        Option::threads));
  }
  const bool lacks_it = host.any(!block.memory);
  ranks.agree([&] {
    if (lacks_it) block = allocate_unshared(ranks, bytes);
  });
  return block;
}

}  // namespace amphib
