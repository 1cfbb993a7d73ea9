#include "builder/sorted_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace amphib {
namespace {

constexpr std::uint64_t kMostEntriesSent = 1 << 28;  // by a rank at once: well within MPI's counts
constexpr std::uint64_t kLeastSamples = 1 << 14;
constexpr std::uint64_t kSamplesPerSlice = 64;

/// The entries of a chunk, in the groups that group_of(owner) names. It counts the self-loops.
template <class Entry, class GroupOf>
Groups<Owned<Entry>> entries_of(RowChunk chunk, Grouping grouping, std::size_t groups,
                                const GroupOf& group_of, std::atomic<std::uint64_t>& self_loops) {
  const Buffer<KeyPair> pairs = chunk.pairs.take();
  const Buffer<float> values = grouping.reads_values ? chunk.values.take() : Buffer<float>();
  const bool is_doubled = grouping.doubles(chunk);
  Groups<Owned<Entry>> grouped = in_groups<Owned<Entry>>(groups, [&](const auto& emit) {
    for (std::size_t row = 0; row < pairs.size(); ++row) {
      const auto add = [&](IdKey owner, IdKey other) {
        emit(group_of(owner), {owner, make_entry<Entry>(other, values.empty() ? 1 : values[row])});
      };
      const auto [from, to] = pairs[row];
      if (grouping.is_graph && from == to) continue;
      if (is_doubled || grouping.from_is_owner) add(from, to);
      if (is_doubled || !grouping.from_is_owner) add(to, from);
    }
  });
  self_loops += pairs.size() - grouped.values.size() / (is_doubled ? 2 : 1);
  return grouped;
}

/// Consecutive ranges of owners, of about equal load in a sample. An owner weighs as much as an entry.
class Slices {
 public:
  Slices(const Communicator& ranks, RowList& rows, Grouping grouping, std::uint64_t load, std::size_t count)
      : shift_(static_cast<int>(std::bit_width(grouping.owners / std::max<std::size_t>(4096, 8 * count)))) {
    const std::uint64_t step = load / std::max(kLeastSamples, kSamplesPerSlice * count) + 1;
    std::vector<IdKey> mine;
    ranks.agree([&] {
      std::uint64_t row = step / 2;
      for (const RowChunk& chunk : rows.chunks()) {
        const Array<KeyPair> pairs = chunk.pairs.read();
        for (; row < pairs.size(); row += step) {
          if (grouping.doubles(chunk) || grouping.from_is_owner) mine.push_back(pairs[row].from);
          if (grouping.doubles(chunk) || !grouping.from_is_owner) mine.push_back(pairs[row].to);
        }
        row -= pairs.size();
      }
    });

    Buffer<IdKey> sample = ranks.concatenate<IdKey>(mine);
    for (std::uint64_t owner = 0; owner < grouping.owners; owner += step)
      sample.push_back(static_cast<IdKey>(owner));
    std::ranges::sort(sample);
    for (std::size_t slice = 0; slice < count; ++slice)
      starts_.push_back(sample[sample.size() * slice / count]);
    starts_.push_back(grouping.owners);
    for (std::size_t owner = 0; owner < grouping.owners; owner += std::size_t{1} << shift_)
      directory_.push_back(
          static_cast<std::uint32_t>(std::ranges::upper_bound(starts_, owner) - starts_.begin() - 1));
  }

  Range operator[](std::size_t slice) const { return {starts_[slice], starts_[slice + 1]}; }
  std::size_t slice_of(IdKey owner) const {
    std::size_t slice = directory_[std::size_t{owner} >> shift_];
    while (owner >= starts_[slice + 1]) ++slice;
    return slice;
  }

 private:
  int shift_;
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t>
      directory_;  // the first slice of the owners that share their bits above `shift_`
};

template <class Entry>
class Sorter {
 public:
  using Row = Owned<Entry>;
  using Keep = std::function<void(Adjacency<Entry>)>;

  Sorter(const Communicator& ranks, RowList& rows, Grouping grouping)
      : ranks_(ranks), rows_(rows), scratch_(rows.scratch()), grouping_(grouping) {}

  DroppedRows run(const Keep& keep) {
    std::uint64_t mine = 0;
    ranks_.agree([&] {
      for (const RowChunk& chunk : rows_.chunks())
        mine += chunk.pairs.size() * (grouping_.doubles(chunk) ? 2 : 1);
    });
    const std::uint64_t load = ranks_.sum(mine) + grouping_.owners;
    // A slice may pass its share by chance, and a rank may have read more than its share.
    std::uint64_t capacity =
        (scratch_.budget().work * 3 / 4 + scratch_.unclaimed_bytes() / 2) / kBytesPerEntry;
    if (ranks_.size() > 1) capacity = std::min(capacity, kMostEntriesSent);
    const std::uint64_t wanted = std::max(mine, load / ranks_.size()) / capacity + 1;
    const auto rounds = static_cast<std::size_t>(ranks_.max(static_cast<double>(wanted)));
    rounds* ranks_.size() == 1 ? sort_at_once(load, keep) : sort_in_rounds(load, rounds, keep);
    claim(0);

    dropped_.self_loops = self_loops_;
    DroppedRows all;
    for (const DroppedRows& of_rank : ranks_.concatenate<DroppedRows>({&dropped_, 1})) all.append(of_rank);
    return all;
  }

 private:
  /// The peak while a slice is sent, and again while it is sorted.
  static constexpr std::uint64_t kBytesPerEntry = 2 * sizeof(Row);

  /// A chunk's entries by round, and within a round by rank.
  struct Parcel {
    Stored<Row> entries;
    Stored<std::uint64_t> starts;
  };

  /// Only an owner with more entries than a slice may have can make this fail.
  void claim(std::uint64_t entries) {
    const std::uint64_t bytes = entries * kBytesPerEntry;
    scratch_.claim(fmt::format("the rows of {} that share one id", rows_.origin()),
                   bytes - std::min(bytes, scratch_.budget().work));
  }

  void sort_at_once(std::uint64_t load, const Keep& keep) {
    claim(load);
    const OwnerBands bands({0, grouping_.owners});
    std::vector<RowChunk> chunks = std::exchange(rows_.chunks(), {});
    std::vector<Groups<Row>> banded(chunks.size());
    parallel_for(ranks_.threads(), chunks.size(), [&](std::size_t i, int) {
      banded[i] = entries_of<Entry>(std::move(chunks[i]), grouping_, bands.count(), bands, self_loops_);
    });
    finish(std::move(banded), bands, keep);
  }

  // Rank r gets the slices from r * rounds on, so that rows which were sorted already stay spread evenly.
  void sort_in_rounds(std::uint64_t load, std::size_t rounds, const Keep& keep) {
    const std::size_t count = rounds * ranks_.size();
    const Slices slices(ranks_, rows_, grouping_, load, count);
    std::vector<Parcel> parcels;
    ranks_.agree([&] {
      std::vector<std::size_t> places(count);
      for (std::size_t slice = 0; slice < count; ++slice)
        places[slice] = slice % rounds * ranks_.size() + slice / rounds;
      const auto place_of = [&](IdKey owner) { return places[slices.slice_of(owner)]; };
      std::vector<RowChunk> chunks = std::exchange(rows_.chunks(), {});
      parcels.resize(chunks.size());
      parallel_for(ranks_.threads(), chunks.size(), [&](std::size_t i, int) {
        Groups<Row> grouped =
            entries_of<Entry>(std::move(chunks[i]), grouping_, count, place_of, self_loops_);
        parcels[i].entries = {scratch_, std::move(grouped.values)};
        parcels[i].starts = {scratch_, Buffer<std::uint64_t>(grouped.starts.begin(), grouped.starts.end())};
      });
    });
    for (std::size_t round = 0; round < rounds; ++round) {
      const Range owners = slices[ranks_.rank() * rounds + round];
      Groups<Row> mail;
      ranks_.agree([&] {
        mail = outgoing(parcels, round);
        if (round + 1 == rounds) parcels.clear();
      });
      const std::uint64_t sent = mail.values.size();
      mail =
          exchange(ranks_, std::move(mail), [&](std::uint64_t entries) { claim(std::max(sent, entries)); });
      ranks_.agree([&] {
        claim(mail.values.size() + owners.size());
        const OwnerBands bands(owners);
        finish(in_bands(std::move(mail.values), bands), bands, keep);
        scratch_.return_free_memory();
      });
    }
  }

  Groups<Row> outgoing(const std::vector<Parcel>& parcels, std::size_t round) {
    const std::size_t size = ranks_.size();
    // Where each parcel's entries for each rank go.
    std::vector<Array<std::uint64_t>> starts(parcels.size());
    for (std::size_t i = 0; i < parcels.size(); ++i)
      starts[i] = parcels[i].starts.read({round * size, (round + 1) * size + 1});
    std::vector<std::uint64_t> places(parcels.size() * size);
    Groups<Row> mail{{}, {0}};
    for (std::size_t rank = 0; rank < size; ++rank) {
      std::uint64_t end = mail.starts.back();
      for (std::size_t i = 0; i < parcels.size(); ++i)
        places[i * size + rank] = std::exchange(end, end + starts[i][rank + 1] - starts[i][rank]);
      mail.starts.push_back(end);
    }
    claim(mail.starts.back());
    mail.values.resize(mail.starts.back());
    parallel_for(ranks_.threads(), parcels.size(), [&](std::size_t i, int) {
      const Array<Row> entries = parcels[i].entries.read({starts[i].front(), starts[i].back()});
      for (std::size_t rank = 0; rank < size; ++rank) {
        std::copy_n(entries.data() + (starts[i][rank] - starts[i].front()),
                    starts[i][rank + 1] - starts[i][rank], mail.values.data() + places[i * size + rank]);
      }
    });
    return mail;
  }

  std::vector<Groups<Row>> in_bands(Buffer<Row>&& received, OwnerBands bands) const {
    constexpr std::size_t kRowsPerTask = 1 << 20;
    const Buffer<Row> rows = std::move(received);
    std::vector<Groups<Row>> banded((rows.size() + kRowsPerTask - 1) / kRowsPerTask);
    parallel_ranges(ranks_.threads(), rows.size(), kRowsPerTask, [&](Range range, int) {
      banded[range.begin / kRowsPerTask] = in_groups<Row>(bands.count(), [&](const auto& emit) {
        for (std::size_t i = range.begin; i < range.end; ++i) emit(bands(rows[i].owner), rows[i]);
      });
    });
    return banded;
  }

  void finish(std::vector<Groups<Row>> banded, OwnerBands bands, const Keep& keep) {
    keep(join_bands<Entry>(std::move(banded), bands, grouping_.adds_repeats, ranks_.threads(), dropped_));
  }

  const Communicator& ranks_;
  RowList& rows_;
  Scratch& scratch_;
  Grouping grouping_;
  std::atomic<std::uint64_t> self_loops_ = 0;
  DroppedRows dropped_;
};

}  // namespace

template <class Entry>
DroppedRows sort_rows(const Communicator& ranks, RowList& rows, Grouping grouping,
                      const std::function<void(Adjacency<Entry>)>& keep) {
  return Sorter<Entry>(ranks, rows, grouping).run(keep);
}

template <class From, class To>
SlicedTable<Link<From>> transposed(const Communicator& ranks, const SlicedTable<Link<To>>& table,
                                   std::size_t owners) {
  Scratch& scratch = table.scratch();
  RowList rows("the links", "row", scratch);
  ranks.agree([&] {
    table.read([&](std::span<const std::uint64_t> offsets, std::span<const Link<To>> links,
                   std::size_t first) {
      const std::size_t earlier = rows.chunks().size();
      rows.chunks().resize(earlier + (links.size() + scratch.chunk_rows() - 1) / scratch.chunk_rows());
      std::vector<RowChunk>& chunks = rows.chunks();
      parallel_ranges(ranks.threads(), links.size(), scratch.chunk_rows(), [&](Range range, int) {
        Buffer<KeyPair> pairs(range.size());
        Buffer<float> values(range.size());
        std::size_t row = std::ranges::upper_bound(offsets, range.begin) - offsets.begin() - 1;
        for (std::size_t link = range.begin; link < range.end; ++link) {
          while (link >= offsets[row + 1]) ++row;
          pairs[link - range.begin] = {static_cast<IdKey>(first + row), static_cast<IdKey>(links[link].to)};
          values[link - range.begin] = links[link].probability;
        }
        RowChunk& chunk = chunks[earlier + range.begin / scratch.chunk_rows()];
        chunk.pairs = {scratch, std::move(pairs)};
        chunk.values = {scratch, std::move(values)};
      });
    });
  });
  SlicedTable<Link<From>> other(scratch);
  sort_rows<Link<From>>(ranks, rows, {owners},
                        [&](Adjacency<Link<From>> slice) { other.add(std::move(slice)); });
  return other;
}

template DroppedRows sort_rows(const Communicator&, RowList&, Grouping,
                               const std::function<void(Adjacency<UserId>)>&);
template DroppedRows sort_rows(const Communicator&, RowList&, Grouping,
                               const std::function<void(Adjacency<Link<UserId>>)>&);
template DroppedRows sort_rows(const Communicator&, RowList&, Grouping,
                               const std::function<void(Adjacency<Link<ProviderId>>)>&);
template SlicedTable<Link<UserId>> transposed(const Communicator&, const SlicedTable<Link<ProviderId>>&,
                                              std::size_t);
template SlicedTable<Link<ProviderId>> transposed(const Communicator&, const SlicedTable<Link<UserId>>&,
                                                  std::size_t);

}  // namespace amphib
