// The first rank of a host creates an anonymous memory file, and passes it to the others.
// Unlike a file in /dev/shm it is not bound by that mount's size (64 MB in a default Docker
// container), and a killed job leaves nothing behind.
#include "cluster/host_array.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>

#include "cluster/open_file.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr int kCollapse = 25;  // MADV_COLLAPSE, from Linux 6.1; older kernels refuse it harmlessly

Descriptor create_file(std::size_t bytes) {
  const char* limit = std::getenv("AMPHIB_SHARED_MEMORY_BYTES");
  if (limit != nullptr && bytes > std::strtoull(limit, nullptr, 10)) return Descriptor();
  Descriptor file(memfd_create("amphib", MFD_CLOEXEC));
  if (file && ftruncate(file.number(), static_cast<off_t>(bytes)) != 0) return Descriptor();
  return file;
}

// One file on every rank of the host, or none on some of them. It takes no memory until it is written.
Descriptor open_on_host(const Communicator& host, std::size_t bytes) {
  return pass_from_coordinator(host, host.is_coordinator() ? create_file(bytes) : Descriptor());
}

// Maps the file at a multiple of the huge page size; null if it cannot.
std::shared_ptr<void> map_file(const Descriptor& file, std::size_t bytes) {
  if (!file) return {};
  const std::size_t reserved = bytes + kHugePage;
  void* area = mmap(nullptr, reserved, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (area == MAP_FAILED) return {};
  const std::shared_ptr<void> owner(area, [reserved](void* start) { munmap(start, reserved); });
  char* start = static_cast<char*>(area) + -reinterpret_cast<std::uintptr_t>(area) % kHugePage;
  void* mapped = mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file.number(), 0);
  return mapped == MAP_FAILED ? nullptr : std::shared_ptr<void>(owner, mapped);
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
  host.barrier();
}

std::shared_ptr<void> try_to_share(const Communicator& host, std::size_t bytes) {
  std::shared_ptr<void> memory = map_file(open_on_host(host, bytes), bytes);
  if (host.any(!memory)) return {};
  request_huge_pages(host, static_cast<char*>(memory.get()), bytes);
  return memory;
}

HostBlock private_block(const Communicator& ranks, std::size_t bytes) {
  return {{allocate_block(bytes), [bytes](void* start) { release_block(start, bytes); }},
          Communicator(ranks.threads())};
}

}  // namespace

HostBlock allocate_unshared(const Communicator& ranks, std::size_t bytes) {
  HostBlock block{nullptr, ranks};
  ranks.agree([&] { block = private_block(ranks, bytes); });
  return block;
}

int copies_on_host(const Communicator& ranks, std::size_t bytes) {
  const Communicator host = ranks.host();
  return host.size() > 1 && host.any(!open_on_host(host, bytes)) ? host.size() : 1;
}

double bytes_for_each_rank(const Communicator& ranks, double bytes) {
  return ranks.max(bytes * copies_on_host(ranks, static_cast<std::size_t>(bytes)) / ranks.host().size());
}

HostBlock allocate_on_host(const Communicator& ranks, std::size_t bytes) {
  const Communicator host = ranks.host();
  const bool worth_sharing = host.size() > 1 && bytes > 0;
  HostBlock block{worth_sharing ? try_to_share(host, bytes) : nullptr, host};

  static std::atomic<bool> told = false;
  if (ranks.any(worth_sharing && !block.memory) && !told.exchange(true)) {
    ranks.notice(fmt::format(
        "shared memory is too small or unavailable, so each rank holds its own copy of the network; "
        "one rank per host with {} needs less memory. Under Apptainer, --sharens lets ranks share",
        Option::threads));
  }
  ranks.agree([&] {
    if (!block.memory) block = private_block(ranks, bytes);
  });
  return block;
}

}  // namespace amphib
