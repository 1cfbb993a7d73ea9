// The ranks and threads of a host each read pieces of an array straight into the memory that they share, and
// check each piece while it is still in their cache. No read is collective, so a rank may well have none.
#include "store/network_file/reader.hpp"

#include <algorithm>
#include <atomic>
#include <functional>
#include <optional>
#include <vector>

#include "cluster/failure.hpp"
#include "cluster/host_array.hpp"
#include "network/fingerprint.hpp"
#include "store/network_file/checksum.hpp"
#include "store/network_file/layout.hpp"
#include "store/network_file/row_check.hpp"
#include "store/network_file/source.hpp"
#include "support/host_name.hpp"
#include "support/utf8.hpp"

namespace amphib::network_file {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{128} << 10;
// Threads that first touch one huge page together would each clear a page, and all but one in vain.
constexpr std::size_t kTaskBytes = std::size_t{4} << 20;

class Reader {
 public:
  Reader(const Communicator& ranks, const Source& source)
      : ranks_(ranks), source_(source), threads_(source.reads_in_parallel() ? ranks.threads() : 1) {}

  NetworkData network(Layout layout) {
    const NetworkSize& size = source_.size();
    NetworkData network{graph(layout), {}, ids("users"), ids("providers")};
    if (size.providers > 0) network.layer = layer();
    // Last, since a rule that is broken also shows where.
    ranks_.agree([&] {
      if (!changed_.empty()) source_.fail_changed(changed_);
    });
    return network;
  }

 private:
  ProviderLayer layer() {
    const NetworkSize& size = source_.size();
    std::atomic<std::uint64_t> by_provider = 0;
    std::atomic<std::uint64_t> by_user = 0;
    ProviderLayer both{links<ProviderId, UserId>("audiences", size.users, by_provider),
                       links<UserId, ProviderId>("subscriptions", size.providers, by_user)};
    if (ranks_.sum(by_provider - by_user) != 0) source_.fail_damaged("audiences and subscriptions differ");
    return both;
  }

  Graph graph(Layout layout) {
    Graph graph{offsets("graph/offsets", source_.size().arcs), {}, source_.weights(), source_.constant()};
    std::optional<Range> slice;
    if (layout == Layout::partitioned) {
      ranks_.agree([&] { graph.slices.emplace(graph.offsets, ranks_.rank(), ranks_.size()); });
      slice = {graph.first_arc(), graph.offsets[graph.held_users().end]};
    }
    graph.sources = rows<UserId>(
        "graph/sources", graph.offsets, source_.size().users, [](auto, auto) {}, slice);
    graph.probabilities = values<float>("graph/probabilities", "is outside [0, 1]", is_probability, slice);
    return graph;
  }

  template <class From, class To>
  LinkTable<From, To> links(const std::string& group, std::uint64_t bound, std::atomic<std::uint64_t>& sum) {
    LinkTable<From, To> table{offsets(group + "/offsets", source_.size().links)};
    table.links = rows<Link<To>>(group + "/links", table.offsets, bound,
                                 [&](auto links, auto owners) { sum += sum_of_link_hashes(links, owners); });
    return table;
  }

  IdTable ids(const std::string& group) {
    IdTable table{ascending(group + "/numbers", std::less<>()), strings(group + "/texts"),
                  strings(group + "/names")};
    check_each(group + "/texts", table.texts.size(), "is empty or out of order",
               [&](std::size_t i) { return id_less(i == 0 ? "" : table.texts[i - 1], table.texts[i]); });
    return table;
  }

  StringTable strings(const std::string& group) {
    StringTable table{offsets(group + "/offsets", source_.length(group + "/bytes")),
                      values<char>(group + "/bytes", "", [](char) { return true; })};
    check_each(group, table.size(), "is not UTF-8", [&](std::size_t i) { return is_utf8(table[i]); });
    return table;
  }

  Array<std::uint64_t> offsets(const std::string& name, std::uint64_t entries) {
    Array<std::uint64_t> array = ascending(name, std::less_equal<>());
    if (!array.empty() && ranks_.any(array.front() != 0 || array.back() != entries))
      source_.fail_damaged("{} does not run from 0 to {}", name, entries);
    return array;
  }

  template <class InOrder>
  Array<std::uint64_t> ascending(const std::string& name, InOrder in_order) {
    return fill<std::uint64_t>(name, {}, [&](std::span<std::uint64_t> all, Range piece, int) {
      read_values(name, piece.begin, all.subspan(piece.begin, piece.size()));
      const auto descends = [&](std::size_t i) {
        return !in_order(all[piece.begin + i], all[piece.begin + i + 1]);
      };
      if (const auto i = first_fault(piece.size() - 1, descends))
        fail_at(name, piece.begin + *i + 1, kOutOfOrder);
      if (piece.begin == 0) return;
      std::uint64_t before = 0;  // belongs to another piece, which may not be there yet
      source_.read(name, piece.begin - 1, std::span(&before, 1));
      if (!in_order(before, all[piece.begin])) fail_at(name, piece.begin, kOutOfOrder);
    });
  }

  template <class T, class IsSound>
  Array<T> values(const std::string& name, const char* problem, const IsSound& is_sound,
                  std::optional<Range> slice = {}) {
    return fill<T>(name, slice, [&](std::span<T> held, Range piece, int) {
      const std::span<T> read = held.subspan(piece.begin - slice.value_or(Range()).begin, piece.size());
      read_values(name, piece.begin, read);
      if (const auto i = first_fault(read.size(), [&](std::size_t j) { return !is_sound(read[j]); }))
        fail_at(name, piece.begin + *i, problem);
    });
  }

  // A piece takes the rows that start in it. Calls visit(entries, their rows) on each.
  template <class Entry, class Visit>
  Array<Entry> rows(const std::string& name, std::span<const std::uint64_t> offsets, std::uint64_t bound,
                    const Visit& visit, std::optional<Range> slice = {}) {
    const auto first_row_from = [&](std::uint64_t entry) -> std::size_t {
      return std::lower_bound(offsets.begin(), offsets.end(), entry) - offsets.begin();
    };
    std::vector<RowOwners> scratch(threads_);
    return fill<Entry>(name, slice, [&](std::span<Entry> held, Range piece, int thread) {
      const Range rows{first_row_from(piece.begin), first_row_from(piece.end)};
      const auto owners = scratch[thread].of(offsets, rows);
      const std::span<Entry> read =
          held.subspan(offsets[rows.begin] - slice.value_or(Range()).begin, owners.size());
      read_values(name, offsets[rows.begin], read);
      const std::span<const Entry> entries = read;
      if (const auto fault = find_row_fault(entries, owners, static_cast<std::uint32_t>(bound)))
        source_.fail_damaged("row {} of {} {}", fault->row, name, fault->problem);
      visit(entries, owners);
    });
  }

  // Makes the array for a dataset, or for this rank's own slice of it, and calls read_piece(array, piece,
  // thread) on this rank's pieces of it.
  template <class T, class ReadPiece>
  Array<T> fill(const std::string& name, std::optional<Range> slice, const ReadPiece& read_piece) {
    if (source_.length(name) == 0) return {};
    const auto array =
        slice ? HostArray<T>::unshared(ranks_, slice->size()) : HostArray<T>(ranks_, source_.length(name));
    const Range mine = slice.value_or(array.my_part());
    constexpr std::size_t kPiece = kPieceBytes / sizeof(T);
    ranks_.agree([&] {
      parallel_ranges(threads_, mine.size(), kTaskBytes / sizeof(T), [&](Range task, int thread) {
        for (std::size_t at = task.begin; at < task.end; at += kPiece) {
          read_piece(array.values(), {mine.begin + at, mine.begin + std::min(at + kPiece, task.end)}, thread);
        }
      });
    });
    const std::uint64_t checksum = (slice ? ranks_ : array.sharers()).sum(checksum_.exchange(0));
    if (changed_.empty() && source_.checksum(name).value_or(checksum) != checksum) changed_ = name;
    return array.finish();
  }

  template <class T>
  void read_values(const std::string& name, std::uint64_t first, std::span<T> into) {
    source_.read(name, first, into);
    checksum_ += checksum_part<T>(into, first);
  }

  template <class IsSound>
  void check_each(const std::string& name, std::size_t count, const char* problem,
                  const IsSound& is_sound) const {
    if (count == 0) return;
    const Range mine = share_of(count, ranks_.rank(), ranks_.size());
    ranks_.agree([&] {
      parallel_ranges(ranks_.threads(), mine.size(), kPieceBytes, [&](Range piece, int) {
        for (std::size_t i = mine.begin + piece.begin; i < mine.begin + piece.end; ++i) {
          if (!is_sound(i)) fail_at(name, i, problem);
        }
      });
    });
  }

  [[noreturn]] void fail_at(const std::string& name, std::size_t index, const char* problem) const {
    source_.fail_damaged("{}[{}] {}", name, index, problem);
  }

  static constexpr const char* kOutOfOrder = "is out of order";

  const Communicator& ranks_;
  const Source& source_;
  int threads_;
  std::atomic<std::uint64_t> checksum_ = 0;  // of what this rank has read of the current dataset
  std::string changed_;                      // the first dataset whose checksum is wrong
};

// Throws on all ranks if some have a `value` other than that of the first rank of their `group`.
void require_same(const Communicator& ranks, const Communicator& group, const std::string& value,
                  const std::string& path) {
  if (ranks.size() == 1) return;
  std::string first_value = value;
  std::string first_host = host_name();
  group.broadcast_resized(first_value);
  group.broadcast_resized(first_host);
  ranks.agree([&] {
    if (value == first_value) return;
    reject(
        "{} is not the same file for rank {} on {} as for the first rank on {}; every rank needs the same "
        "one",
        path, ranks.rank(), host_name(), first_host);
  });
}

Source open_on_every_rank(const Communicator& ranks, const std::string& path) {
  std::optional<Source> source;
  Failure failure = Failure::of([&] { source.emplace(path); });
  const std::uint64_t failed = ranks.sum(std::uint64_t{failure.happened()});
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
    if (name != "graph/sources" && name != "graph/probabilities")
      footprint.other_bytes += source.length(name) * sizeof(T);
  });
  return footprint;
}

}  // namespace

NetworkData read(const Communicator& ranks, const std::string& path,
                 const std::function<Layout(const Footprint&)>& choose) {
  const Source source = open_on_every_rank(ranks, path);
  require_same(ranks, ranks, source.shape(), path);
  require_same(ranks, ranks.host(), source.identity(), path);

  NetworkData network = Reader(ranks, source).network(choose(footprint_of(source)));
  if (ranks.host().size() < ranks.size()) {
    NetworkData on_every_host = network;
    if (network.graph.slices) on_every_host.graph = {network.graph.offsets};
    require_same(ranks, ranks, std::to_string(fingerprint(ranks.host(), on_every_host)), path);
  }
  return network;
}

}  // namespace amphib::network_file
