#include "network/layouts.hpp"

#include <fmt/format.h>

#include "cluster/exchange.hpp"
#include "options/option.hpp"

namespace amphib {
namespace {

template <class T>
Array<T> copy_of(std::span<const T> values, Range part) {
  return values.empty() ? Buffer<T>() : Buffer<T>(values.data() + part.begin, values.data() + part.end);
}

/// Leaves the offsets of some rows, from 0, and returns which entries those rows have.
Range keep_rows(Array<std::uint64_t>& offsets, Range rows) {
  if (offsets.empty()) return {};
  const Range entries{offsets[rows.begin], offsets[rows.end]};
  Buffer<std::uint64_t> kept(rows.size() + 1);
  for (std::size_t row = 0; row < kept.size(); ++row) kept[row] = offsets[rows.begin + row] - entries.begin;
  offsets = std::move(kept);
  return entries;
}

Array<std::uint64_t> offsets_of(const Buffer<std::uint32_t>& sizes) {
  Buffer<std::uint64_t> offsets(sizes.size() + 1, 0);
  std::inclusive_scan(sizes.begin(), sizes.end(), offsets.begin() + 1, std::plus(), std::uint64_t{0});
  return offsets;
}

}  // namespace

Range share_by_entries(const Communicator& sharers, std::span<const std::uint64_t> offsets) {
  const auto first_row = [&](int rank) -> std::size_t {
    if (rank == sharers.size()) return offsets.size() - 1;
    return std::ranges::lower_bound(offsets, share_of(offsets.back(), rank, sharers.size()).begin) -
           offsets.begin();
  };
  return {first_row(sharers.rank()), first_row(sharers.rank() + 1)};
}

Range share_by_arcs(const Communicator& sharers, const Graph& graph) {
  const Range rows = share_by_entries(sharers, graph.offsets);
  return {graph.held_users().begin + rows.begin, graph.held_users().begin + rows.end};
}

void check_whole(const Graph& graph, std::string_view task) {
  if (graph.slices)
    throw InputError(fmt::format("cannot {} a partitioned network; open it with {}", task,
                                 Setting{Option::layout, "replicated"}));
}

NetworkData in_use(const Communicator& ranks, NetworkData network) {
  network.owners = Owners(ranks, network.graph.slices);
  if (!network.layer.exists()) return network;
  auto& table = network.layer.subscriptions;
  table.copies = network.owners.copies_of([table](std::size_t user, Buffer<std::uint64_t>& words) {
    for (const auto link : table[id_at<UserId>(user)]) words.push_back(std::bit_cast<std::uint64_t>(link));
  });
  return network;
}

NetworkData slice_of(const Communicator& ranks, const NetworkData& network) {
  const auto below = [](const Array<std::uint64_t>& offsets) {
    return [&](std::size_t user) { return offsets.empty() ? 0 : offsets[user]; };
  };
  const Graph model{.slices =
                        Slices(ranks, ranks.size(), network.graph.user_count(), below(network.graph.offsets),
                               below(network.layer.subscriptions.offsets))};
  NetworkData slice = network;
  slice.graph = sliced_like(Communicator(), network.graph, model);
  slice.read_user_ids = [ids = network.users] { return ids; };
  const Range held = model.held_users();
  ranks.agree([&] {
    slice.users.first = held.begin;
    slice.users.numbers = copy_of(network.users.numbers, held);
    for (StringTable* strings : {&slice.users.texts, &slice.users.names})
      strings->bytes = copy_of(strings->bytes, keep_rows(strings->offsets, held));
    if (!network.layer.exists()) return;
    auto& table = slice.layer.subscriptions;
    table.links = copy_of(table.links, keep_rows(table.offsets, held));
    table.first = held.begin;
    slice.layer.audiences = transpose(table, network.layer.provider_count());
    slice.layer.whole_offsets = network.layer.audiences.offsets;
  });
  return slice;
}

Graph sliced_like(const Communicator& team, const Graph& graph, const Graph& model) {
  if (graph.slices == model.slices) return graph;
  const Range held = graph.held_users();
  const Range mine = model.held_users();
  const Buffer<Range> wanted = team.concatenate<Range>({&mine, 1});
  const auto row_at = [&](std::size_t user) { return std::clamp(user, held.begin, held.end) - held.begin; };
  const auto send = [&]<class T>(bool by_arc, const std::function<T(std::size_t)>& value_at) {
    const auto start = [&](std::size_t user) { return by_arc ? graph.offsets[row_at(user)] : row_at(user); };
    return send_to_ranks<T>(team, [&](const auto& emit) {
      for (std::size_t rank = 0; rank < wanted.size(); ++rank) {
        for (std::size_t at = start(wanted[rank].begin); at < start(wanted[rank].end); ++at)
          emit(rank, value_at(at));
      }
    });
  };
  const auto degree = [&](std::size_t row) { return graph.offsets[row + 1] - graph.offsets[row]; };
  Graph slice{offsets_of(send(false, std::function<std::uint32_t(std::size_t)>(degree))),
              send(true, std::function([&](std::size_t arc) { return graph.sources[arc]; })), graph.weights,
              graph.constant};
  if (graph.weights == ArcWeights::per_arc)
    slice.probabilities =
        send(true, std::function([&](std::size_t arc) { return graph.probabilities[arc]; }));
  slice.slices = model.slices;
  slice.all_arcs = graph.arc_count();
  for (const std::uint64_t arcs : send_to_ranks<std::uint64_t>(team, [&](const auto& emit) {
         for (std::size_t rank = 0; rank < wanted.size(); ++rank)
           emit(rank, graph.offsets[row_at(wanted[rank].begin)]);
       }))
    slice.arcs_before += arcs;
  return slice;
}

void for_each_run_of_arcs(const Communicator& ranks, const Graph& graph,
                          const std::function<void(std::span<const WeightedArc>)>& visit) {
  constexpr std::uint64_t kArcsAtOnce = 1 << 16;
  const bool sends = ranks.rank() < (graph.slices ? graph.slices->count() : 1);
  for (std::uint64_t first = 0; first < graph.arc_count(); first += kArcsAtOnce) {
    const auto held = [&](std::uint64_t arc) {
      return sends ? std::clamp(arc, graph.arcs_before, graph.arcs_before + graph.sources.size()) -
                         graph.arcs_before
                   : 0;
    };
    visit(send_to_ranks<WeightedArc>(ranks, [&](const auto& emit) {
      std::size_t row = std::ranges::upper_bound(graph.offsets, held(first)) - graph.offsets.begin() - 1;
      for (std::uint64_t arc = held(first); arc < held(first + kArcsAtOnce); ++arc) {
        while (graph.offsets[row + 1] <= arc) ++row;
        const auto target = id_at<UserId>(graph.held_users().begin + row);
        emit(0, {graph.sources[arc], target, graph.probability(target, arc)});
      }
    }));
  }
}

}  // namespace amphib
