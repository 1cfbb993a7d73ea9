// A counting sort in two passes that both stay in cache and need no atomic operation. The owners are cut
// into at most 1024 bands. First each chunk sorts its own rows by band; then each band collects its rows
// from all chunks. The chunks give their memory back as the result grows, so the peak is little more than the
// rows themselves.
#include "builder/adjacency.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <limits>
#include <memory>
#include <numeric>

#include "support/parallel.hpp"

namespace amphib {
namespace {

constexpr int kBandBits = 10;
constexpr std::uint64_t kWaves = 8;
constexpr std::uint64_t kLeastWaveRows = 1 << 16;

bool comes_first(UserId a, UserId b) { return a < b; }
bool comes_first(Link<UserId> a, Link<UserId> b) {
  return a.to != b.to ? a.to < b.to : a.probability > b.probability;
}

struct Bands {
  explicit Bands(std::size_t owner_count)
      : owners(owner_count), shift(std::max(0, static_cast<int>(std::bit_width(owners)) - kBandBits)) {}
  std::size_t count() const { return (owners >> shift) + 1; }
  std::size_t of(std::uint32_t owner) const { return owner >> shift; }
  Range owners_in(std::size_t band) const { return {band << shift, std::min(owners, (band + 1) << shift)}; }

  std::size_t owners;
  int shift;
};

template <class Entry>
struct BandedChunk {
  struct Row {
    std::uint32_t owner;
    Entry entry;
  };
  std::span<const Row> band(std::size_t band) const {
    return {rows.data() + starts[band], rows.data() + starts[band + 1]};
  }

  /// Returns the pages that hold nothing but earlier bands to the system.
  void discard_bands_before(std::size_t band) {
    constexpr std::size_t kPage = std::size_t{2}
                                  << 20;  // splitting a huge page would slow the reads of its rest
    void* begin = rows.data();
    std::size_t bytes = starts[band] * sizeof(Row);
    if (std::align(kPage, kPage, begin, bytes) != nullptr)
      madvise(begin, bytes / kPage * kPage, MADV_DONTNEED);
  }

  Buffer<Row> rows;
  std::vector<std::uint32_t> starts;
  std::uint64_t self_loops = 0;
};

template <class Entry>
BandedChunk<Entry> sort_by_band(const RowChunk& chunk, Layer layer, Bands bands) {
  BandedChunk<Entry> banded;
  std::vector<std::uint32_t>& starts = banded.starts;
  starts.assign(bands.count() + 2, 0);
  banded.self_loops = for_each_entry(chunk.pairs, chunk.undirected, layer,
                                     [&](IdKey owner, IdKey, std::size_t) { ++starts[bands.of(owner) + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  banded.rows.resize(starts.back());
  for_each_entry(chunk.pairs, chunk.undirected, layer, [&](IdKey owner, IdKey user, std::size_t row) {
    auto& place = banded.rows[starts[bands.of(owner) + 1]++];
    if constexpr (kHasValue<Entry>) {
      place = {owner, {UserId{user}, chunk.values[row]}};
    } else {
      place = {owner, UserId{user}};
    }
  });
  return banded;
}

/// Sorts an owner's entries and moves one of each user to `out`, which does not lie after them.
template <class Entry>
Entry* keep_distinct(std::span<Entry> entries, Entry* out, IdKey owner, Layer layer, bool adds,
                     DroppedRows& dropped) {
  const auto order = [](Entry a, Entry b) { return comes_first(a, b); };
  if (!std::is_sorted(entries.begin(), entries.end(), order))
    std::sort(entries.begin(), entries.end(), order);
  const Entry* const first = out;
  [[maybe_unused]] double total = 0;
  for (const Entry entry : entries) {
    if (out == first || user_of(out[-1]) != user_of(entry)) {
      *out++ = entry;
      if constexpr (kHasValue<Entry>) total = entry.probability;
      continue;
    }
    ++dropped.repeats;
    if constexpr (kHasValue<Entry>) {
      total = std::min<double>(total + entry.probability, std::numeric_limits<float>::max());
      if (adds) out[-1].probability = static_cast<float>(total);
    }
    if (!adds && comes_first(out[-1], entry) && dropped.conflicts++ == 0) {
      const auto user = static_cast<IdKey>(user_of(entry));
      dropped.first_conflict = layer == Layer::social ? KeyPair{user, owner} : KeyPair{owner, user};
    }
  }
  return out;
}

/// Fills `room` from its start with the band's distinct entries, and `sizes` with each owner's number.
template <class Entry>
DroppedRows collect_band(const std::vector<BandedChunk<Entry>>& chunks, std::size_t band, Range owners,
                         Layer layer, bool adds, Entry* room, std::uint64_t* sizes) {
  std::vector<std::uint64_t> starts(owners.size() + 2, 0);
  for (const auto& chunk : chunks) {
    for (const auto& row : chunk.band(band)) ++starts[row.owner - owners.begin + 2];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const auto& chunk : chunks) {
    for (const auto& row : chunk.band(band)) room[starts[row.owner - owners.begin + 1]++] = row.entry;
  }

  DroppedRows dropped;
  Entry* out = room;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    const auto owner = static_cast<IdKey>(owners.begin + i);
    Entry* const end =
        keep_distinct(std::span(room + starts[i], room + starts[i + 1]), out, owner, layer, adds, dropped);
    sizes[owner] = end - out;
    out = end;
  }
  return dropped;
}

}  // namespace

void DroppedRows::append(const DroppedRows& later) {
  if (conflicts == 0) first_conflict = later.first_conflict;
  self_loops += later.self_loops;
  repeats += later.repeats;
  conflicts += later.conflicts;
}

template <class Entry>
Adjacency<Entry> group_rows(RowList& rows, Layer layer, std::size_t owners, int threads) {
  const Bands bands(owners);
  std::vector<BandedChunk<Entry>> chunks(rows.chunks().size());
  parallel_for(threads, chunks.size(), [&](std::size_t i, int) {
    chunks[i] = sort_by_band<Entry>(rows.chunks()[i], layer, bands);
    rows.chunks()[i] = {};
  });

  Adjacency<Entry> grouped;
  std::vector<std::uint64_t> rooms(bands.count() + 1, 0);
  for (const auto& chunk : chunks) {
    for (std::size_t band = 0; band < rooms.size(); ++band) rooms[band] += chunk.starts[band];
    grouped.dropped.self_loops += chunk.self_loops;
  }
  grouped.entries.resize(rooms.back());
  grouped.offsets.assign(owners + 1, 0);
  Entry* const entries = grouped.entries.data();
  std::vector<DroppedRows> dropped(bands.count());
  const std::uint64_t wave_rows = std::max(kLeastWaveRows, rooms.back() / kWaves);
  for (std::size_t first = 0, last = 0; first < bands.count(); first = last) {
    while (last < bands.count() && rooms[last] - rooms[first] < wave_rows) ++last;
    for (auto& chunk : chunks) chunk.discard_bands_before(first);
    parallel_for(threads, last - first, [&](std::size_t i, int) {
      const std::size_t band = first + i;
      dropped[band] = collect_band(chunks, band, bands.owners_in(band), layer, rows.adds_repeats,
                                   entries + rooms[band], grouped.offsets.data() + 1);
    });
  }
  chunks.clear();
  std::partial_sum(grouped.offsets.begin(), grouped.offsets.end(), grouped.offsets.begin());

  // Close the gaps that repeats left between the bands.
  for (std::size_t band = 0; band < bands.count(); ++band) {
    const std::uint64_t gap = grouped.dropped.repeats;
    const std::uint64_t end = rooms[band + 1] - dropped[band].repeats;
    if (gap > 0) std::copy(entries + rooms[band], entries + end, entries + rooms[band] - gap);
    grouped.dropped.append(dropped[band]);
  }
  grouped.entries.resize(grouped.offsets.back());
  if (grouped.dropped.repeats > grouped.entries.size() / 16) grouped.entries.shrink_to_fit();
  return grouped;
}

template Adjacency<UserId> group_rows(RowList&, Layer, std::size_t, int);
template Adjacency<Link<UserId>> group_rows(RowList&, Layer, std::size_t, int);

}  // namespace amphib
