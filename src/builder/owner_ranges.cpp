// The entries are counted in narrow ranges of owners. Those that are too heavy are divided and counted again,
// and neighbours are then joined into slices. No rank needs a count for each owner.
#include "builder/owner_ranges.hpp"

#include <bit>

namespace amphib {
namespace {

constexpr int kDirectoryBits = 12;
constexpr std::uint64_t kPartsPerSlice = 64;  // into which a heavy range is divided
constexpr std::uint64_t kLeastSlicesPerRank = 4;

int shift_for(std::size_t owners) {
  return std::max(0, static_cast<int>(std::bit_width(owners)) - kDirectoryBits);
}

Slices counted(const Communicator& ranks, RowList& rows, Layer layer, std::vector<std::size_t> starts) {
  Slices cells{OwnerRanges(std::move(starts))};
  cells.entries.resize(cells.owners.size());
  ranks.agree([&] {
    rows.read_chunks([&](std::span<const KeyPair> pairs, bool undirected) {
      cells.self_loops += for_each_entry(pairs, undirected, layer, [&](IdKey owner, IdKey, std::size_t) {
        ++cells.entries[cells.owners.range_of(owner)];
      });
    });
  });
  ranks.sum(cells.entries);
  cells.self_loops = ranks.sum(cells.self_loops);
  return cells;
}

std::vector<std::size_t> finer_starts(const Slices& cells, std::uint64_t most_load) {
  std::vector<std::size_t> starts{0};
  for (std::size_t cell = 0; cell < cells.owners.size(); ++cell) {
    const Range owners = cells.owners[cell];
    const std::uint64_t wanted =
        cells.load(cell) > most_load ? kPartsPerSlice * cells.load(cell) / most_load : 1;
    const std::size_t parts = std::min<std::uint64_t>(owners.size(), wanted);
    for (std::size_t part = 0; part < parts; ++part)
      starts.push_back(owners.begin + share_of(owners.size(), part, parts).end);
  }
  return starts;
}

Slices joined(const Slices& cells, std::uint64_t most_load) {
  std::vector<std::size_t> starts{0};
  std::vector<std::uint64_t> entries;
  std::uint64_t load = 0;
  for (std::size_t cell = 0; cell < cells.owners.size(); ++cell) {
    if (entries.empty() || load + cells.load(cell) > most_load) {
      starts.push_back(0);
      entries.push_back(0);
      load = 0;
    }
    starts.back() = cells.owners[cell].end;
    entries.back() += cells.entries[cell];
    load += cells.load(cell);
  }
  return {OwnerRanges(std::move(starts)), std::move(entries), cells.self_loops};
}

}  // namespace

OwnerRanges::OwnerRanges(std::vector<std::size_t> starts)
    : starts_(std::move(starts)), shift_(shift_for(starts_.back())) {
  const std::size_t step = std::size_t{1} << shift_;
  for (std::size_t first = 0; first < starts_.back(); first += step) {
    const std::size_t last = std::min(first + step, starts_.back()) - 1;
    directory_.push_back({search(first, {0, size()}), search(last, {0, size()}) + 1});
  }
}

Slices cut_into_slices(const Communicator& ranks, RowList& rows, Layer layer, std::size_t owners,
                       std::uint64_t most_load) {
  std::vector<std::size_t> starts;
  for (std::size_t first = 0; first < owners; first += std::size_t{1} << shift_for(owners))
    starts.push_back(first);
  starts.push_back(owners);
  Slices cells = counted(ranks, rows, layer, starts);
  while ((starts = finer_starts(cells, most_load)).size() > cells.owners.size() + 1)
    cells = counted(ranks, rows, layer, starts);

  std::uint64_t total = owners;
  for (const std::uint64_t entries : cells.entries) total += entries;
  return joined(cells, std::min(most_load, total / (kLeastSlicesPerRank * ranks.size()) + 1));
}

}  // namespace amphib
