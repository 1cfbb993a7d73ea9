// The ranks and threads of a host each read pieces of an array straight into the memory that they share, and
// check each piece while it is still in their cache. No read is collective, so a rank may well have none.
#include "store/network_file/reader.hpp"

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "cluster/failure.hpp"
#include "cluster/host_array.hpp"
#include "store/network_file/checksum.hpp"
#include "store/network_file/layout.hpp"
#include "store/network_file/row_check.hpp"
#include "store/network_file/source.hpp"
#include "support/hash.hpp"
#include "support/host_name.hpp"
#include "support/utf8.hpp"

namespace amphib::network_file {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{128} << 10;
// Threads that first touch one huge page together would each clear a page, and all but one in vain.
constexpr std::size_t kTaskBytes = std::size_t{4} << 20;

class Reader {
 public:
  Reader(const Communicator& ranks, const Source& source, std::optional<Slices> slices = {})
      : ranks_(ranks),
        source_(source),
        slices_(std::move(slices)),
        owners_(ranks, slices_),
        threads_(source.reads_in_parallel() ? ranks.threads() : 1) {}

  NetworkData network() {
    NetworkData network{graph(), {}, ids("users", slices_), ids("providers", {})};
    if (source_.size().providers > 0) network.layer = layer();
    verify();
    return network;
  }

  IdTable user_ids() {
    IdTable table = ids("users", {});
    verify();
    return table;
  }

  /// Of all that was read under this name.
  std::uint64_t digest(std::string_view prefix = "") const {
    std::uint64_t all = 0;
    for (const Checksum& some : checksums_) all = some.name.starts_with(prefix) ? draw(all, some.sum) : all;
    return all;
  }

 private:
  /// The offsets of some rows, from 0, and which entries of their dataset those rows have.
  struct Rows {
    Array<std::uint64_t> offsets;
    std::size_t first = 0;
    std::optional<Range> entries;  ///< unless it is all of them
  };

  ProviderLayer layer() {
    const NetworkSize& size = source_.size();
    std::atomic<std::uint64_t> difference = 0;
    const Rows by_provider = rows_of("audiences/offsets", size.links, {});
    // A slice's audiences are made from its subscriptions, so a share of the file's is only checked.
    const Rows share = slices_ ? share_of_rows(by_provider) : by_provider;
    ProviderLayer both;
    both.audiences = {by_provider.offsets,
                      entries<Link<UserId>>("audiences/links", share, size.users, [&](auto links, auto rows) {
                        difference += sum_of_link_hashes(links, rows);
                      })};
    if (slices_) both = {.whole_offsets = by_provider.offsets};
    const Rows by_user = rows_of("subscriptions/offsets", size.links, slices_);
    both.subscriptions = {by_user.offsets,
                          entries<Link<ProviderId>>(
                              "subscriptions/links", by_user, size.providers,
                              [&](auto links, auto rows) { difference -= sum_of_link_hashes(links, rows); }),
                          by_user.first};
    if (slices_) ranks_.hold_failure([&] { both.audiences = transpose(both.subscriptions, size.providers); });
    if (ranks_.sum(difference) != 0) source_.fail_damaged("audiences and subscriptions differ");
    return both;
  }

  Graph graph() {
    const Rows rows = rows_of("graph/offsets", source_.size().arcs, slices_);
    return {rows.offsets,
            entries<UserId>("graph/sources", rows, source_.size().users, [](auto, auto) {}),
            source_.weights(),
            source_.constant(),
            values<float>("graph/probabilities", "is outside [0, 1]", is_probability, rows.entries),
            slices_,
            rows.entries.value_or(Range()).begin,
            source_.size().arcs};
  }

  IdTable ids(const std::string& group, const std::optional<Slices>& slices) {
    const std::optional<Range> held = slices ? std::optional(slices->held()) : std::nullopt;
    IdTable table{ascending(group + "/numbers", std::less<>(), held), strings(group + "/texts", slices),
                  strings(group + "/names", slices), held.value_or(Range()).begin};
    if (source_.length(group + "/texts/offsets") == 0) return table;
    std::string before;  // the last id of the slices below
    const std::size_t count = table.texts.size();
    if (slices) {
      const auto lasts = owners_.team().all_gather(std::string(count > 0 ? table.texts[count - 1] : ""));
      for (int rank = 0; rank < owners_.team().rank(); ++rank)
        before = lasts[rank].empty() ? before : lasts[rank];
    }
    check_each(group + "/texts", held.value_or(Range{0, count}), slices, "is empty or out of order",
               [&](std::size_t i) { return id_less(i == 0 ? before : table.texts[i - 1], table.texts[i]); });
    return table;
  }

  StringTable strings(const std::string& group, const std::optional<Slices>& slices) {
    if (source_.length(group + "/offsets") == 0) return {};
    const Rows rows = rows_of(group + "/offsets", source_.length(group + "/bytes"), slices);
    StringTable table{rows.offsets, values<char>(
                                        group + "/bytes", "", [](char) { return true; }, rows.entries)};
    check_each(group, {rows.first, rows.first + table.size()}, slices, "is not UTF-8",
               [&](std::size_t i) { return is_utf8(table[i]); });
    return table;
  }

  Rows rows_of(const std::string& name, std::uint64_t entries, const std::optional<Slices>& slices) {
    const std::size_t length = source_.length(name);
    if (length == 0) return {};
    const Range held = slices ? slices->held() : Range{0, length - 1};
    Rows rows{ascending(name, std::less_equal<>(),
                        slices ? std::optional(Range{held.begin, held.end + 1}) : std::nullopt, entries),
              held.begin};
    if (!slices) return rows;
    // The next slice starts with the same offset.
    if (owners_.team().rank() + 1 < owners_.team().size())
      checksums_.back().sum -= checksum_part<std::uint64_t>(rows.offsets.last(1), held.end);
    return from_zero(rows.offsets, held.begin);
  }

  static Rows from_zero(std::span<const std::uint64_t> offsets, std::size_t first) {
    Buffer<std::uint64_t> shifted(offsets.size());
    std::ranges::transform(offsets, shifted.begin(),
                           [&](std::uint64_t offset) { return offset - offsets.front(); });
    return {std::move(shifted), first, Range{offsets.front(), offsets.back()}};
  }

  Rows share_of_rows(const Rows& all) const {
    const Range mine = share_by_entries(owners_.team(), all.offsets);
    return from_zero(all.offsets.subspan(mine.begin, mine.size() + 1), mine.begin);
  }

  // With `last`, the whole dataset runs from 0 to that.
  template <class InOrder>
  Array<std::uint64_t> ascending(const std::string& name, InOrder in_order, std::optional<Range> part,
                                 std::optional<std::uint64_t> last = {}) {
    return fill<std::uint64_t>(name, part, [&](std::span<std::uint64_t> held, Range piece, int) {
      const std::uint64_t first = part.value_or(Range()).begin + piece.begin;
      const std::span<std::uint64_t> read = held.subspan(piece.begin, piece.size());
      read_values(name, first, read);
      if (const auto i =
              first_fault(read.size() - 1, [&](std::size_t j) { return !in_order(read[j], read[j + 1]); }))
        fail_at(name, first + *i + 1, kOutOfOrder);
      if (last && ((first == 0 && read.front() != 0) ||
                   (first + read.size() == source_.length(name) && read.back() != *last)))
        source_.fail_damaged("{} does not run from 0 to {}", name, *last);
      if (first == 0) return;
      std::uint64_t before = 0;  // belongs to another piece, which may not be there yet
      source_.read(name, first - 1, std::span(&before, 1));
      if (!in_order(before, read.front())) fail_at(name, first, kOutOfOrder);
    });
  }

  template <class T, class IsSound>
  Array<T> values(const std::string& name, const char* problem, const IsSound& is_sound,
                  std::optional<Range> part) {
    return fill<T>(name, part, [&](std::span<T> held, Range piece, int) {
      const std::uint64_t first = part.value_or(Range()).begin + piece.begin;
      const std::span<T> read = held.subspan(piece.begin, piece.size());
      read_values(name, first, read);
      if (const auto i = first_fault(read.size(), [&](std::size_t j) { return !is_sound(read[j]); }))
        fail_at(name, first + *i, problem);
    });
  }

  // A piece takes the rows that start in it. Calls visit(entries, their rows) on each.
  template <class Entry, class Visit>
  Array<Entry> entries(const std::string& name, const Rows& table, std::uint64_t bound, const Visit& visit) {
    const std::span<const std::uint64_t> offsets = table.offsets;
    const auto first_row_from = [&](std::uint64_t entry) -> std::size_t {
      return std::lower_bound(offsets.begin(), offsets.end(), entry) - offsets.begin();
    };
    std::vector<RowOwners> scratch(threads_);
    return fill<Entry>(name, table.entries, [&](std::span<Entry> held, Range piece, int thread) {
      const Range rows{first_row_from(piece.begin), first_row_from(piece.end)};
      const auto owners = scratch[thread].of(offsets, rows, table.first);
      const std::span<Entry> read = held.subspan(offsets[rows.begin], owners.size());
      read_values(name, table.entries.value_or(Range()).begin + offsets[rows.begin], read);
      const std::span<const Entry> entries = read;
      if (const auto fault = find_row_fault(entries, owners, static_cast<std::uint32_t>(bound)))
        source_.fail_damaged("row {} of {} {}", fault->row, name, fault->problem);
      visit(entries, owners);
    });
  }

  // Makes the array for a dataset, or for a slice's part of it, and calls read_piece(array, piece, thread) on
  // this rank's pieces of the array. Without slices, it is whole and sound only after the next carrier, such
  // as that which makes the next array.
  template <class T, class ReadPiece>
  Array<T> fill(const std::string& name, std::optional<Range> part, const ReadPiece& read_piece) {
    if (source_.length(name) == 0) return {};
    std::optional<HostArray<T>> array;
    if (!part) array.emplace(ranks_, source_.length(name));
    constexpr std::size_t kPiece = kPieceBytes / sizeof(T);
    ranks_.hold_failure([&] {
      if (part) array = HostArray<T>::unshared(ranks_, part->size());
      const Range mine = array.value().my_part();
      parallel_ranges(threads_, mine.size(), kTaskBytes / sizeof(T), [&](Range task, int thread) {
        for (std::size_t at = task.begin; at < task.end; at += kPiece) {
          read_piece(array->values(), {mine.begin + at, mine.begin + std::min(at + kPiece, task.end)},
                     thread);
        }
      });
    });
    if (slices_) ranks_.agree([] {});
    const bool is_shared = array.value().sharers().size() > 1;
    checksums_.push_back({name, checksum_.exchange(0),
                          part        ? Readers::team
                          : is_shared ? Readers::host
                                      : Readers::rank});
    return array.value().finished();
  }

  template <class T>
  void read_values(const std::string& name, std::uint64_t first, std::span<T> into) {
    source_.read(name, first, into);
    checksum_ += checksum_part<T>(into, first);
  }

  // `is_sound` counts from the first of `all`.
  template <class IsSound>
  void check_each(const std::string& name, Range all, const std::optional<Slices>& slices,
                  const char* problem, const IsSound& is_sound) const {
    const Communicator& sharers = slices ? owners_.peers() : ranks_;
    const Range mine = share_of(all.size(), sharers.rank(), sharers.size());
    ranks_.agree([] {});
    ranks_.hold_failure([&] {
      parallel_ranges(ranks_.threads(), mine.size(), kPieceBytes, [&](Range piece, int) {
        for (std::size_t i = mine.begin + piece.begin; i < mine.begin + piece.end; ++i) {
          if (!is_sound(i)) fail_at(name, all.begin + i, problem);
        }
      });
    });
  }

  // Last, since a rule that is broken also shows where.
  void verify() {
    for (const Readers readers : {Readers::host, Readers::team}) {
      std::vector<std::uint64_t> sums;
      sums.reserve(checksums_.size());
      for (const Checksum& some : checksums_) sums.push_back(some.readers == readers ? some.sum : 0);
      (readers == Readers::host ? ranks_.host() : owners_.team()).sum(sums);
      for (std::size_t i = 0; i < sums.size(); ++i)
        checksums_[i].sum = checksums_[i].readers == readers ? sums[i] : checksums_[i].sum;
    }
    ranks_.agree([&] {
      for (const auto& [name, sum, readers] : checksums_) {
        if (source_.checksum(name).value_or(sum) != sum) source_.fail_changed(name);
      }
    });
  }

  [[noreturn]] void fail_at(const std::string& name, std::size_t index, const char* problem) const {
    source_.fail_damaged("{}[{}] {}", name, index, problem);
  }

  static constexpr const char* kOutOfOrder = "is out of order";

  /// Who reads one copy of a dataset together.
  enum class Readers : std::uint8_t { rank, host, team };
  struct Checksum {
    std::string name;
    std::uint64_t sum;
    Readers readers;
  };

  const Communicator& ranks_;
  const Source& source_;
  std::optional<Slices> slices_;
  Owners owners_;
  int threads_;
  std::atomic<std::uint64_t> checksum_ = 0;  // of what this rank has read of the current dataset
  std::vector<Checksum> checksums_;
};

// Throws on all ranks if some have a `value` other than that of rank 0, or `of_host` other than that of the
// first rank on their host.
void require_same(const Communicator& ranks, const std::string& path, const std::string& value,
                  const std::string& of_host = "") {
  const auto hash = [](const std::string& text) { return hash_bytes(std::as_bytes(std::span(text))); };
  const std::uint64_t first_of_host = ranks.host().broadcast_value(hash(of_host));
  const std::vector<std::string> all =
      ranks.all_gather(fmt::format("{:016x}{}", hash(value) + (hash(of_host) - first_of_host), host_name()));
  const auto other = std::ranges::find_if(
      all, [&](const std::string& its) { return its.compare(0, 16, all[0], 0, 16) != 0; });
  if (other == all.end()) return;
  reject(
      "{} is not the same file for rank {} on {} as for the first rank on {}; every rank needs the same one",
      path, other - all.begin(), other->substr(16), all[0].substr(16));
}

Source open_on_every_rank(const Communicator& ranks, const std::string& path) {
  std::optional<Source> source;
  Failure failure = Failure::of([&] { source.emplace(path); });
  const std::uint64_t failed = ranks.sum(std::uint64_t{failure.happened()});
  if (failed == 0) return std::move(source.value());
  if (failure.happened() && failed < static_cast<std::uint64_t>(ranks.size())) {
    failure.message = fmt::format("on {} (rank {}), though not on every host: {}", host_name(), ranks.rank(),
                                  failure.message);
  }
  ranks.agree([&] { failure.throw_if_happened(); });
  return std::move(source.value());
}

Footprint footprint_of(const Source& source) {
  Footprint footprint{source.size(), source.weights() == ArcWeights::per_arc};
  const NetworkData types;
  for_each_dataset(types, [&]<class T>(const std::string& name, const Array<T>&) {
    const bool is_of_providers = name.starts_with("providers/") || name == "audiences/offsets";
    if (name != "graph/sources" && name != "graph/probabilities")
      (is_of_providers ? footprint.provider_bytes : footprint.user_bytes) += source.length(name) * sizeof(T);
  });
  return footprint;
}

}  // namespace

NetworkData read(const Communicator& ranks, const std::string& path,
                 const std::function<std::optional<int>(const Footprint&)>& count_slices) {
  const Source source = open_on_every_rank(ranks, path);
  require_same(ranks, path, source.shape(), source.identity());

  std::optional<Slices> slices;
  if (const std::optional<int> count = count_slices(footprint_of(source))) {
    const auto below = [&](const std::string& name) {
      return [&source, name](std::size_t user) {
        std::uint64_t offset = 0;
        if (source.length(name) > 0) source.read(name, user, std::span(&offset, 1));
        return offset;
      };
    };
    slices.emplace(ranks, *count, source.size().users, below("graph/offsets"),
                   below("subscriptions/offsets"));
  }
  Reader reader(ranks, source, slices);
  NetworkData network = reader.network();
  if (ranks.host().size() < ranks.size()) require_same(ranks, path, std::to_string(reader.digest()));
  if (!slices || slices->count() == 1) return network;
  network.read_user_ids = [path = std::filesystem::absolute(path).string(),
                           digest = reader.digest("users/")] {
    const Source again(path);
    const Communicator alone;
    Reader of_ids(alone, again);
    IdTable ids = of_ids.user_ids();
    if (of_ids.digest("users/") != digest) reject("{} has changed since it was opened; open it again", path);
    return ids;
  };
  return network;
}

}  // namespace amphib::network_file
