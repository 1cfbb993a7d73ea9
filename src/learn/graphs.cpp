#include "learn/graphs.hpp"

#include <algorithm>
#include <vector>

#include "support/random.hpp"

namespace amphib::learning {
Graph rewire(const Graph& graph, std::uint64_t key) {
  constexpr std::size_t kDrawsPerArc = 16;
  // The sources are dealt out again, in a shuffle that puts back any that the user at hand may not have.
  Buffer<UserId> sources(graph.sources.begin(), graph.sources.end());
  Buffer<std::uint64_t> offsets = {0};
  std::vector<bool> is_barred(graph.user_count());
  RandomSequence random(key);
  std::size_t dealt = 0;
  for (std::size_t user = 0; user < graph.user_count(); ++user) {
    const auto real = graph.sources.subspan(graph.offsets[user], graph.in_degree(id_at<UserId>(user)));
    is_barred[user] = true;
    for (const UserId source : real) is_barred[index_of(source)] = true;
    const std::size_t end = dealt + real.size();
    for (std::size_t draws = kDrawsPerArc * real.size(); dealt < end && draws > 0; --draws) {
      UserId& drawn = sources[dealt + random.below(sources.size() - dealt)];
      if (is_barred[index_of(drawn)]) continue;
      is_barred[index_of(drawn)] = true;
      std::swap(drawn, sources[dealt++]);
    }
    const std::span rewired(sources.data() + offsets.back(), sources.data() + dealt);
    std::ranges::sort(rewired);
    offsets.push_back(dealt);
    is_barred[user] = false;
    for (const UserId source : real) is_barred[index_of(source)] = false;
    for (const UserId source : rewired) is_barred[index_of(source)] = false;
  }
  sources.resize(dealt);
  return {std::move(offsets), std::move(sources)};
}

}  // namespace amphib::learning
