#include "learn/graphs.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/random.hpp"

namespace amphib::learning {
namespace {

constexpr std::size_t kDrawsPerArc = 16;

}  // namespace

Followers followers_in(const Graph& graph) {
  Buffer<std::uint64_t> offsets(graph.user_count() + 2, 0);
  for (const UserId source : graph.sources) ++offsets[index_of(source) + 2];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Buffer<Follower> followers(graph.arc_count());
  for (std::size_t at = 0; at < graph.user_count(); ++at) {
    for (Follower follower{id_at<UserId>(at), 0}; follower.place < graph.in_degree(follower.user);
         ++follower.place)
      followers[offsets[index_of(graph.sources[arc_to(graph, follower)]) + 1]++] = follower;
  }
  offsets.pop_back();
  return {std::move(offsets), std::move(followers)};
}

Graph rewire(const Graph& graph, std::uint64_t key) {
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
