#include "builder/adjacency.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <limits>
#include <numeric>

namespace amphib {
namespace {

constexpr std::uint64_t kWaves = 8;
constexpr std::uint64_t kLeastWaveRows = 1 << 16;

bool comes_first(UserId a, UserId b) { return a < b; }
template <class Id>
bool comes_first(Link<Id> a, Link<Id> b) {
  return a.to != b.to ? a.to < b.to : a.probability > b.probability;
}

/// Returns the pages that hold nothing but earlier bands to the system.
template <class Row>
void discard_bands_before(std::size_t band, Groups<Row>& chunk) {
  constexpr std::size_t kPage = 2 << 20;  // splitting a huge page would slow the reads of its rest
  void* begin = chunk.values.data();
  std::size_t bytes = chunk.starts[band] * sizeof(Row);
  if (std::align(kPage, kPage, begin, bytes) != nullptr) madvise(begin, bytes / kPage * kPage, MADV_DONTNEED);
}

/// Sorts an owner's entries and moves one for each other end to `out`, which does not lie after them.
template <class Entry>
Entry* keep_distinct(std::span<Entry> entries, Entry* out, IdKey owner, bool adds, DroppedRows& dropped) {
  const auto order = [](Entry a, Entry b) { return comes_first(a, b); };
  if (!std::is_sorted(entries.begin(), entries.end(), order))
    std::sort(entries.begin(), entries.end(), order);
  const Entry* const first = out;
  [[maybe_unused]] double total = 0;
  for (const Entry entry : entries) {
    if (out == first || end_of(out[-1]) != end_of(entry)) {
      *out++ = entry;
      if constexpr (kHasValue<Entry>) total = entry.probability;
      continue;
    }
    ++dropped.repeats;
    if constexpr (kHasValue<Entry>) {
      total = std::min<double>(total + entry.probability, std::numeric_limits<float>::max());
      if (adds) out[-1].probability = static_cast<float>(total);
    }
    if (!adds && comes_first(out[-1], entry) && dropped.conflicts++ == 0)
      dropped.first_conflict = {end_of(entry), owner};
  }
  return out;
}

/// Fills `room` from its start with the band's distinct entries, and `sizes` with each owner's number.
template <class Entry>
DroppedRows collect_band(const std::vector<Groups<Owned<Entry>>>& chunks, std::size_t band, Range owners,
                         bool adds, Entry* room, std::uint64_t* sizes) {
  std::vector<std::uint64_t> starts(owners.size() + 2, 0);
  for (const auto& chunk : chunks) {
    for (const auto& row : chunk[band]) ++starts[row.owner - owners.begin + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const auto& chunk : chunks) {
    for (const auto& row : chunk[band]) room[starts[row.owner - owners.begin + 1]++] = row.entry;
  }

  DroppedRows dropped;
  Entry* out = room;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    const auto owner = static_cast<IdKey>(owners.begin + i);
    Entry* const end =
        keep_distinct(std::span(room + starts[i], room + starts[i + 1]), out, owner, adds, dropped);
    sizes[i] = end - std::exchange(out, end);
  }
  return dropped;
}

}  // namespace

template <class Entry>
Adjacency<Entry> join_bands(std::vector<Groups<Owned<Entry>>> chunks, OwnerBands bands, bool adds_repeats,
                            int threads, DroppedRows& dropped) {
  std::vector<std::uint64_t> rooms(bands.count() + 1, 0);
  for (const auto& chunk : chunks) {
    for (std::size_t band = 0; band < rooms.size(); ++band) rooms[band] += chunk.starts[band];
  }
  Adjacency<Entry> grouped{Buffer<std::uint64_t>(bands.owners.size() + 1, 0), Buffer<Entry>(rooms.back()),
                           bands.owners.begin};
  Entry* const entries = grouped.entries.data();
  std::vector<DroppedRows> by_band(bands.count());
  const std::uint64_t wave_rows = std::max(kLeastWaveRows, rooms.back() / kWaves);
  for (std::size_t first = 0, last = 0; first < bands.count(); first = last) {
    while (last < bands.count() && rooms[last] - rooms[first] < wave_rows) ++last;
    for (auto& chunk : chunks) discard_bands_before(first, chunk);
    parallel_for(threads, last - first, [&](std::size_t i, int) {
      const std::size_t band = first + i;
      by_band[band] = collect_band(chunks, band, bands.owners_in(band), adds_repeats, entries + rooms[band],
                                   grouped.offsets.data() + (band << bands.shift) + 1);
    });
  }
  chunks.clear();
  std::partial_sum(grouped.offsets.begin(), grouped.offsets.end(), grouped.offsets.begin());

  std::uint64_t gap = 0;  // that the repeats of earlier bands left
  for (std::size_t band = 0; band < bands.count(); ++band) {
    const std::uint64_t end = rooms[band + 1] - by_band[band].repeats;
    if (gap > 0) std::copy(entries + rooms[band], entries + end, entries + rooms[band] - gap);
    gap += by_band[band].repeats;
    dropped.append(by_band[band]);
  }
  grouped.entries.resize(grouped.offsets.back());
  if (gap > grouped.entries.size() / 16) grouped.entries.shrink_to_fit();
  return grouped;
}

template Adjacency<UserId> join_bands(std::vector<Groups<Owned<UserId>>>, OwnerBands, bool, int,
                                      DroppedRows&);
template Adjacency<Link<UserId>> join_bands(std::vector<Groups<Owned<Link<UserId>>>>, OwnerBands, bool, int,
                                            DroppedRows&);
template Adjacency<Link<ProviderId>> join_bands(std::vector<Groups<Owned<Link<ProviderId>>>>, OwnerBands,
                                                bool, int, DroppedRows&);

}  // namespace amphib
