#include "builder/sorted_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "cluster/mailboxes.hpp"
#include "cluster/transfer.hpp"
#include "support/ensure.hpp"

namespace amphib {
namespace {

/// The peak while a slice is sorted, and again while it is given its probabilities.
template <class Entry>
constexpr std::uint64_t kWorkPerEntry = kHasValue<Entry> ? 24 : 16;
template <class Entry>
constexpr std::size_t kWordsPerRow = kHasValue<Entry> ? 3 : 2;

// A rank fills only so many slices in one pass over the rows, or the pieces that it stores would be tiny.
constexpr std::uint64_t kWorkPerBucket = 64 << 10;
constexpr std::uint64_t kLeastBuckets = 8;
constexpr std::uint64_t kMostBuckets = 128;

/// Gathers a slice's rows, whose number is known, into chunks.
template <class Entry>
class Bucket {
 public:
  Bucket(RowList& list, std::uint64_t rows, std::size_t chunk_rows)
      : list_(&list), missing_(rows), chunk_rows_(chunk_rows) {}

  void add(KeyPair pair, const std::uint32_t* row) {
    if (filled_ == open_.pairs.size()) open();
    open_.pairs[filled_] = pair;
    if constexpr (kHasValue<Entry>) open_.values[filled_] = std::bit_cast<float>(row[2]);
    if (++filled_ < open_.pairs.size()) return;
    list_->add(std::exchange(open_, {}));
    filled_ = 0;
  }

 private:
  void open() {
    ensure(missing_ > 0, "a slice gets no more rows than were counted");
    open_.pairs.resize(std::min<std::uint64_t>(missing_, chunk_rows_));
    if constexpr (kHasValue<Entry>) open_.values.resize(open_.pairs.size());
    missing_ -= open_.pairs.size();
  }

  RowList* list_;
  RowChunk open_;
  std::size_t filled_ = 0;
  std::uint64_t missing_;
  std::size_t chunk_rows_;
};

/// Walks through the rows that a rank keeps, some at a time.
class RowCursor {
 public:
  RowCursor(RowList& rows, bool last_use) : rows_(rows), last_use_(last_use) {}

  /// The next rows of `chunk()`; none at the end.
  Range advance(std::size_t most) {
    while (done_ == chunk_.pairs.size() && next_ < rows_.chunk_count()) {
      chunk_ = {};
      chunk_ = rows_.fetch_chunk(next_++, last_use_);
      done_ = 0;
    }
    const std::size_t first = std::exchange(done_, std::min(done_ + most, chunk_.pairs.size()));
    return {first, done_};
  }
  const RowChunk& chunk() const { return chunk_; }

 private:
  RowList& rows_;
  bool last_use_;
  RowChunk chunk_;
  std::size_t next_ = 0;
  std::size_t done_ = 0;
};

}  // namespace

template <class Entry>
SortedRows<Entry>::SortedRows(const Communicator& ranks, Scratch& scratch, RowList& rows, Layer layer,
                              std::size_t owners, bool one_slice)
    : ranks_(ranks),
      scratch_(scratch),
      layer_(layer),
      cuts_(one_slice
                ? Slices{OwnerRanges({0, owners})}
                : cut_into_slices(ranks, rows, layer, owners, scratch.budget().work / kWorkPerEntry<Entry>)),
      slices_(cuts_.owners.size()) {
  if (one_slice) {
    Adjacency<Entry> sorted = group_rows<Entry>(rows, layer, owners, ranks.threads());
    dropped_ = sorted.dropped;
    size_ = sorted.entries.size();
    keep(0, std::move(sorted));
    return;
  }
  assign_ranks(rows.origin());
  for (Range pass = next_pass(0); pass.size() > 0; pass = next_pass(pass.end)) {
    std::vector<RowList> buckets = distribute(rows, pass);
    ranks.agree([&] {
      for (std::size_t slice = pass.begin; slice < pass.end; ++slice) {
        if (slices_[slice].rank != ranks.rank()) continue;
        return_free_memory();
        sort(slice, buckets[slice - pass.begin]);
      }
      return_free_memory();
    });
  }

  dropped_.self_loops = cuts_.self_loops;
  for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
    dropped_.append(ranks.broadcast_value(slices_[slice].dropped, slices_[slice].rank));
    size_ += cuts_.entries[slice];
  }
  size_ -= dropped_.repeats;
}

// An owner that outgrows the working memory goes to rank 0, which must hold every slice in the end anyway.
template <class Entry>
void SortedRows<Entry>::assign_ranks(const std::string& origin) {
  const std::uint64_t work = scratch_.budget().work;
  std::vector<std::uint64_t> loads(ranks_.size());
  std::uint64_t heaviest = 0;
  for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
    const bool fits = cuts_.load(slice) * kWorkPerEntry<Entry> <= work;
    slices_[slice].rank = fits ? static_cast<int>(std::ranges::min_element(loads) - loads.begin()) : 0;
    loads[slices_[slice].rank] += cuts_.load(slice);
    if (!fits) heaviest = std::max(heaviest, cuts_.load(slice));
  }
  if (heaviest == 0) return;
  ranks_.on_coordinator([&] {
    scratch_.claim(fmt::format("the {} rows of {} that share one id", heaviest - 1, origin),
                   heaviest * kWorkPerEntry<Entry> - work);
  });
}

template <class Entry>
Range SortedRows<Entry>::next_pass(std::size_t first) const {
  const std::uint64_t most = std::clamp(scratch_.budget().work / kWorkPerBucket, kLeastBuckets, kMostBuckets);
  std::vector<std::uint64_t> buckets(ranks_.size());
  std::size_t end = first;
  while (end < slices_.size() && ++buckets[slices_[end].rank] <= most) ++end;
  return {first, end};
}

template <class Entry>
std::vector<RowList> SortedRows<Entry>::distribute(RowList& rows, Range pass) {
  constexpr std::size_t kWords = kWordsPerRow<Entry>;
  std::vector<RowList> lists(pass.size());
  std::vector<Bucket<Entry>> buckets;
  const std::uint64_t mine = std::count_if(slices_.begin() + pass.begin, slices_.begin() + pass.end,
                                           [&](const Slice& slice) { return slice.rank == ranks_.rank(); });
  const std::size_t chunk_rows = std::clamp<std::uint64_t>(
      scratch_.budget().work / (2 * kWords * sizeof(std::uint32_t) * (mine + 1)), 1, scratch_.chunk_rows());
  for (std::size_t i = 0; i < pass.size(); ++i) {
    lists[i].store_in(scratch_);
    lists[i].adds_repeats = rows.adds_repeats;
    buckets.emplace_back(lists[i], cuts_.entries[pass.begin + i], chunk_rows);
  }

  // Every rank may send all its rows of a round to the same one.
  const std::size_t round_rows = scratch_.chunk_rows() / (2 * static_cast<std::size_t>(ranks_.size())) + 1;
  const Range owners{cuts_.owners[pass.begin].begin, cuts_.owners[pass.end - 1].end};
  RowCursor cursor(rows, pass.end == slices_.size());
  Mailboxes mail(ranks_, 1);
  for (Range sent{0, 1}; ranks_.any(sent.size() > 0);) {
    mail.send([&] {
      sent = cursor.advance(round_rows);
      const RowChunk& chunk = cursor.chunk();
      const auto pairs = std::span(chunk.pairs).subspan(sent.begin, sent.size());
      for_each_entry(pairs, chunk.undirected, layer_, [&](IdKey owner, IdKey user, std::size_t row) {
        if (owner < owners.begin || owner >= owners.end) return;
        Mailboxes::Box& box = mail.out(ranks_.size() == 1 ? 0 : slices_[cuts_.owners.range_of(owner)].rank);
        box.push_back(owner);
        box.push_back(user);
        if constexpr (kHasValue<Entry>)
          box.push_back(std::bit_cast<std::uint32_t>(chunk.values[sent.begin + row]));
      });
    });
    ranks_.agree([&] {
      for (std::size_t sender = 0; sender < mail.count(); ++sender) {
        const Mailboxes::Box& box = mail.in(sender);
        for (const std::uint32_t* row = box.data(); row != box.data() + box.size(); row += kWords) {
          const std::size_t slice = cuts_.owners.range_of(row[0]);
          buckets[slice - pass.begin].add({static_cast<IdKey>(row[0] - cuts_.owners[slice].begin), row[1]},
                                          row);
        }
      }
    });
  }
  return lists;
}

// A bucket's rows lead from their owner, as links do.
template <class Entry>
void SortedRows<Entry>::sort(std::size_t slice, RowList& bucket) {
  ensure(bucket.size() == cuts_.entries[slice], "a slice gets all the rows that were counted");
  const Range owners = cuts_.owners[slice];
  Adjacency<Entry> sorted = group_rows<Entry>(bucket, Layer::provider, owners.size(), ranks_.threads());
  bucket.restart("");
  KeyPair& conflict = sorted.dropped.first_conflict;
  conflict.from += static_cast<IdKey>(owners.begin);
  if (layer_ == Layer::social) std::swap(conflict.from, conflict.to);
  keep(slice, std::move(sorted));
}

template <class Entry>
void SortedRows<Entry>::keep(std::size_t slice, Adjacency<Entry> sorted) {
  slices_[slice] = {ranks_.rank(),
                    {scratch_, std::move(sorted.offsets)},
                    {scratch_, std::move(sorted.entries)},
                    sorted.dropped};
}

template <class Entry>
void SortedRows<Entry>::collect(bool last_use, const std::function<void(Adjacency<Entry>)>& take) {
  for (std::size_t number = 0; number < slices_.size(); ++number) {
    Slice& slice = slices_[number];
    Adjacency<Entry> rows{.first_owner = cuts_.owners[number].begin};
    ranks_.agree([&] {
      rows.offsets = slice.offsets.fetch(last_use);
      rows.entries = slice.entries.fetch(last_use);
    });
    rows.offsets = transfer(ranks_, slice.rank, 0, std::move(rows.offsets));
    rows.entries = transfer(ranks_, slice.rank, 0, std::move(rows.entries));
    ranks_.on_coordinator([&] { take(std::move(rows)); });
    return_free_memory();
  }
}

template class SortedRows<UserId>;
template class SortedRows<Link<UserId>>;

}  // namespace amphib
