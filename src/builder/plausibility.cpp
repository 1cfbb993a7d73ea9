#include "builder/plausibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <mutex>
#include <unordered_set>

#include "options/option.hpp"

namespace amphib {
namespace {

/// Fewer rows are written by hand, and are taken as they stand.
constexpr std::uint64_t kLeastRowsToDoubt = 20;
constexpr std::uint64_t kMostPairsPerMutualPair = 20;
constexpr std::uint64_t kSampledArcs = 8192;

/// The distinct arcs, ascending, of about one pair of users in `step`. A pair comes with both its arcs or
/// with neither, whichever ranks hold them. Collective.
Buffer<std::uint64_t> sample_arcs(const Communicator& ranks, RowList& rows, std::uint64_t step) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  std::vector<std::uint64_t> mine;
  ranks.agree([&] {
    std::unordered_set<std::uint64_t> seen;
    std::mutex mutex;
    rows.read_pairs(ranks.threads(), [&](std::span<const KeyPair> pairs) {
      const std::uint64_t bound = UINT64_MAX / step;
      for (const KeyPair pair : pairs) {
        const auto arc = std::bit_cast<std::uint64_t>(pair);
        if (std::min(arc, std::rotl(arc, 32)) * kGoldenRatio > bound || pair.from == pair.to) continue;
        const std::scoped_lock lock(mutex);
        seen.insert(arc);
      }
    });
    mine.assign(seen.begin(), seen.end());
  });
  Buffer<std::uint64_t> all = ranks.concatenate<std::uint64_t>(mine);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

std::string counted(std::uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

/// How many ids a column of the links holds, and how many of them the graph has too.
struct Overlap {
  std::size_t ids = 0;
  std::size_t in_graph = 0;
  double share() const { return static_cast<double>(in_graph) / static_cast<double>(ids); }
};

/// Where both sides are numbered from 1, both overlap the graph; then only their sizes tell them apart,
/// and a few rows must show it clearly.
bool look_swapped(Overlap providers, Overlap users, std::uint64_t rows) {
  if (providers.share() > 0.5 && users.share() < 0.5) return providers.in_graph > users.in_graph;
  return providers.share() >= 0.9 && providers.ids > users.ids &&
         (rows >= kLeastRowsToDoubt || providers.ids >= 2 * std::max<std::size_t>(users.ids, 2));
}

}  // namespace

void report_dropped_rows(const RowList& rows, ProbabilityRule rule, DroppedRows dropped, bool doubled,
                         const DividedIds& from, const DividedIds& to, const Notify& notify) {
  if (doubled) {
    dropped.repeats /= 2;
    dropped.conflicts /= 2;
  }
  std::string what = dropped.self_loops > 0 ? counted(dropped.self_loops, "self-loop") : "";
  const std::string repeats = counted(dropped.repeats, "repeated row");
  if (dropped.repeats > 0 && rule.adds_repeats) {
    notify(fmt::format("{}: added {} to the weights", rows.origin(), repeats));
  } else if (dropped.repeats > 0) {
    what += (what.empty() ? "" : " and ") + repeats;
  }
  if (!what.empty()) notify(fmt::format("{}: dropped {}", rows.origin(), what));
  if (dropped.conflicts == 0) return;
  const std::string first = from.id(dropped.first_conflict.from);
  const std::string second = to.id(dropped.first_conflict.to);
  notify(fmt::format("{}: {} had different values, such as '{}' to '{}'; the largest of each pair was kept",
                     rows.origin(), counted(dropped.conflicts, "repeated row"), first, second));
}

void check_direction(const Communicator& ranks, RowList& arcs, Questions& questions) {
  const std::uint64_t rows = ranks.broadcast_value(arcs.orientation_is_stated ? 0 : arcs.size());
  if (rows < kLeastRowsToDoubt) return;
  std::uint64_t step = rows / kSampledArcs + 1;
  Buffer<std::uint64_t> sample = sample_arcs(ranks, arcs, step);
  while (step > 1 && sample.size() < kSampledArcs / 4)
    sample = sample_arcs(ranks, arcs, step = step / 4 + 1);  // repeats
  const std::uint64_t mutual =
      std::ranges::count_if(
          sample, [&](std::uint64_t arc) { return std::ranges::binary_search(sample, std::rotl(arc, 32)); }) /
      2;
  if (kMostPairsPerMutualPair * mutual >= sample.size() - mutual) return;
  questions.push_back(fmt::format(
      "{} does not state a direction, and under 1 in {} of its pairs is listed both ways. Add {} if a row is "
      "a mutual tie, {} if its first id influences its second, or {} if its first id follows its second",
      arcs.origin(), kMostPairsPerMutualPair, Setting{Option::undirected, true},
      Setting{Option::directed, true}, Setting{Option::reverse, true}));
}

void LinkCheck::note_links(const Adjacency<Link<ProviderId>>& slice) {
  for (std::size_t i = 0; i + 1 < slice.offsets.size(); ++i) {
    if (slice.offsets[i + 1] == slice.offsets[i]) continue;
    ++linked_;
    has_arc_.contains(slice.first_owner + i) ? ++linked_with_arc_ : last_without_arc_ = slice.first_owner + i;
  }
}

void LinkCheck::conclude(const DividedIds& user_ids, const DividedIds& provider_ids, const RowList& links,
                         bool keeps_odd_ids, Questions& questions) const {
  if (has_arc_.size() == 0) return;
  const Overlap users{ranks_.sum(linked_), ranks_.sum(linked_with_arc_)};
  Overlap providers{provider_ids.size()};
  if (!ranks_.broadcast_value(links.orientation_is_stated)) {
    const IdTable& mine = provider_ids.mine();
    const Buffer<std::uint32_t> as_users =
        user_ids.find(mine.size(), [&](std::size_t i) { return mine.id(i); });
    providers.in_graph = ranks_.sum(std::ranges::count_if(as_users, [&](std::uint32_t user) {
      return user != DividedIds::kAbsent && has_arc_.contains(user);
    }));
  }

  if (look_swapped(providers, users, ranks_.broadcast_value(links.size()))) {
    questions.push_back(fmt::format(
        "{}: the columns look swapped. They give {} and {}, and {} of those providers are users of the "
        "graph. Add {} if rows are 'user provider', or {} if they are 'provider user'",
        links.origin(), counted(providers.ids, "provider"), counted(users.ids, "user"), providers.in_graph,
        Setting{Option::link_columns, links.values().any() ? "2,1,3" : "2,1"},
        Setting{Option::link_columns, links.values().any() ? "1,2,3" : "1,2"}));
  } else if (!keeps_odd_ids && 2 * users.in_graph < std::min(users.ids, has_arc_.size())) {
    // Links that hold most users of the graph have its ids, however many more they hold.
    const std::string stranger =
        user_ids.id(static_cast<std::size_t>(ranks_.max(static_cast<double>(last_without_arc_))));
    questions.push_back(fmt::format(
        "{}: {} of its {} are missing from the graph, such as '{}'. Check that both files use the same ids "
        "(copies of a data set are often renumbered), and check {}. If those users have no arcs, add {}",
        links.origin(), users.ids - users.in_graph, counted(users.ids, "user"), stranger,
        Option::link_columns, Setting{Option::odd_ids, "keep"}));
  }
}

}  // namespace amphib
