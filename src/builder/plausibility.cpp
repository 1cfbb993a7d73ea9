#include "builder/plausibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "options/option.hpp"
#include "support/parallel.hpp"

namespace amphib {
namespace {

std::string counted(std::uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

/// How many ids a column of the links holds, and how many of them the graph has too.
struct Overlap {
  std::size_t ids = 0;
  std::size_t in_graph = 0;
  double share() const { return static_cast<double>(in_graph) / static_cast<double>(ids); }
};

/// Where both sides are numbered from 1, both overlap the graph; then only their sizes tell them apart.
bool look_swapped(Overlap providers, Overlap users) {
  if (providers.share() > 0.5 && users.share() < 0.5) return providers.in_graph > users.in_graph;
  return providers.share() >= 0.9 && providers.ids > users.ids;
}

}  // namespace

void report_dropped_rows(const RowList& rows, DroppedRows dropped, bool doubled, const IdTable& from,
                         const IdTable& to, const Notify& notify) {
  if (doubled) {
    dropped.repeats /= 2;
    dropped.conflicts /= 2;
  }
  std::string what = dropped.self_loops > 0 ? counted(dropped.self_loops, "self-loop") : "";
  const std::string repeats = counted(dropped.repeats, "repeated row");
  if (dropped.repeats > 0 && rows.adds_repeats) {
    notify(fmt::format("{}: added {} to the weights", rows.origin(), repeats));
  } else if (dropped.repeats > 0) {
    what += (what.empty() ? "" : " and ") + repeats +
            fmt::format(" ({} makes weights of repeats)", Setting{Option::sum_repeats, true});
  }
  if (!what.empty()) notify(fmt::format("{}: dropped {}", rows.origin(), what));
  if (dropped.conflicts > 0) {
    notify(fmt::format(
        "{}: {} had different values, such as '{}' to '{}'. The largest value of each pair was kept; "
        "to add them up as weights, give {}",
        rows.origin(), counted(dropped.conflicts, "repeated row"), from.id(dropped.first_conflict.from),
        to.id(dropped.first_conflict.to), Setting{Option::sum_repeats, true}));
  }
}

template <class Entry>
bool has_reciprocal_arc(const Adjacency<Entry>& arcs, int threads) {
  const std::size_t first = arcs.first_owner;
  const auto sources_of = [&](std::size_t target) {
    return std::span(arcs.entries.data() + arcs.offsets[target - first],
                     arcs.entries.data() + arcs.offsets[target - first + 1]);
  };
  const auto index = [](Entry entry) { return index_of(user_of(entry)); };
  std::atomic<bool> found = false;
  parallel_ranges(threads, arcs.offsets.size() - 1, 4096, [&](Range targets, int) {
    for (std::size_t target = first + targets.begin; target < first + targets.end && !found; ++target) {
      for (const Entry entry : sources_of(target)) {
        const std::size_t source = index(entry);
        if (source > target) break;  // a pair shows at its higher end
        if (source >= first && std::ranges::binary_search(sources_of(source), target, {}, index))
          found = true;
      }
    }
  });
  return found;
}

template bool has_reciprocal_arc(const Adjacency<UserId>&, int);
template bool has_reciprocal_arc(const Adjacency<Link<UserId>>&, int);

void report_no_reciprocity(const RowList& arcs, const Notify& notify) {
  notify(fmt::format("{}: no arc has a reciprocal one. If each row is an undirected edge, add {}",
                     arcs.origin(), Setting{Option::undirected, true}));
}

void UserRoles::note_arcs(const Graph& slice, std::size_t first_target) {
  for (std::size_t i = 0; i < slice.user_count(); ++i) {
    if (slice.in_degree(id_at<UserId>(i)) > 0) has_arc_[first_target + i] = true;
  }
  for (const UserId source : slice.sources) has_arc_[index_of(source)] = true;
  has_arcs_ |= !slice.sources.empty();
}

void UserRoles::note_links(std::span<const Link<UserId>> links) {
  for (const Link<UserId>& link : links) has_link_[index_of(link.to)] = true;
}

void UserRoles::check_links_fit_graph(const NetworkData& network, const RowList& links,
                                      const Notify& notify) const {
  if (!has_arcs_) return;
  Overlap users;
  std::size_t stranger = 0;
  for (std::size_t user = 0; user < has_arc_.size(); ++user) {
    if (!has_link_[user]) continue;
    ++users.ids;
    users.in_graph += has_arc_[user] ? 1 : 0;
    if (!has_arc_[user]) stranger = user;
  }
  Overlap providers{network.providers.size()};
  for (std::size_t provider = 0; provider < providers.ids && !links.orientation_is_stated; ++provider) {
    const auto user = network.users.find(network.providers.id(provider));
    if (user && has_arc_[*user]) ++providers.in_graph;
  }

  if (look_swapped(providers, users)) {
    notify(fmt::format(
        "{}: the columns look swapped. They give {} and {}, and {} of those providers are users of "
        "the graph. Rows are read as 'provider user'; for 'user provider', add {} (or 2,1,3 with "
        "values)",
        links.origin(), counted(providers.ids, "provider"), counted(users.ids, "user"), providers.in_graph,
        Setting{Option::link_columns, "2,1"}));
  } else if (users.share() < 0.5) {
    notify(fmt::format(
        "{}: {} of its {} are missing from the graph, such as '{}', and influence nobody. Check that "
        "both files use the same ids (copies of a data set are often renumbered), and check {}",
        links.origin(), users.ids - users.in_graph, counted(users.ids, "user"), network.users.id(stranger),
        Option::link_columns));
  }
}

}  // namespace amphib
