#include "amphib/sample.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "amphib/error.hpp"
#include "amphib/evaluate.hpp"
#include "api/campaign.hpp"
#include "problem/matching.hpp"
#include "sampling/samplers.hpp"
#include "sampling/streams.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kMostSets = std::uint64_t{1} << 32;

/// Appends the sets of a batch, whose members come mixed, to `members`. Their sizes go to `sizes`.
void append_batch(std::span<const Member> batch, std::span<std::uint32_t> sizes,
                  std::vector<std::uint32_t>& members) {
  std::size_t sets = 0;
  for (const Member member : batch) {
    ++sizes[member.slot];
    sets = std::max<std::size_t>(sets, member.slot + 1);
  }
  std::vector<std::size_t> ends(sets);
  std::exclusive_scan(sizes.data(), sizes.data() + sets, ends.begin(), members.size());
  members.resize(members.size() + batch.size());
  for (const Member member : batch) members[ends[member.slot]++] = static_cast<std::uint32_t>(member.user);
  for (std::size_t set = 0; set < sets; ++set) {
    std::sort(members.data() + ends[set] - sizes[set], members.data() + ends[set]);
  }
}

struct Share {
  std::vector<std::uint32_t> sizes;
  std::vector<std::uint32_t> members;
};

Share draw_share(const Diffusion& diffusion, std::uint64_t seed, Range share, const Communicator& ranks,
                 const Context& context) {
  const Partition whole_stream(stream_key(seed, Stream::selection), Communicator());
  Share drawn{std::vector<std::uint32_t>(share.size())};
  std::map<std::uint64_t, std::vector<std::uint32_t>> by_batch;
  std::mutex lock;
  Samplers(ranks, diffusion).draw_sets(whole_stream, share, [&](const Sampler::Batch& batch, int thread) {
    if (context.stop_requested != nullptr && *context.stop_requested)
      throw Interrupted("sampling was stopped");
    const std::size_t place = batch.first_set - share.begin;
    if (thread == 0 && ranks.is_coordinator() && context.on_progress)
      context.on_progress({"sampling", static_cast<double>(place) / static_cast<double>(share.size())});
    std::vector<std::uint32_t> members;
    append_batch(batch.members, std::span(drawn.sizes).subspan(place), members);
    const std::scoped_lock locked(lock);
    by_batch[place] = std::move(members);
  });
  drawn.members.reserve(std::accumulate(drawn.sizes.begin(), drawn.sizes.end(), std::size_t{0}));
  for (auto& [place, members] : by_batch) {
    drawn.members.insert(drawn.members.end(), members.begin(), members.end());
    members = std::vector<std::uint32_t>();
  }
  return drawn;
}

void gather(const Communicator& ranks, std::vector<std::uint32_t>& values) {
  if (ranks.size() == 1) return;
  const auto all = ranks.concatenate(std::span<const std::uint32_t>(values));
  values.assign(all.begin(), all.end());
}

}  // namespace

RRSets sample(const Network& network, std::uint64_t count, const SampleOptions& options,
              const Context& context) {
  if (count >= kMostSets) throw InputError("the count of sets must be below 2^32");
  const Campaign campaign{.model = options.model, .audience = options.audience};
  validate(EvaluateOptions{.campaign = campaign});
  const Communicator ranks(context);
  const Notify notify = [&](const std::string& message) { ranks.notice(message); };
  match_campaign(network.data(), campaign, {}, notify);
  const Diffusion diffusion(ranks, network.data(), options.model, roots_of(network.data(), campaign),
                            options.steps);

  Share drawn =
      draw_share(diffusion, options.seed, share_of(count, ranks.rank(), ranks.size()), ranks, context);
  gather(ranks, drawn.sizes);
  gather(ranks, drawn.members);
  RRSets sets{std::vector<std::uint64_t>(count + 1), std::move(drawn.members)};
  std::inclusive_scan(drawn.sizes.begin(), drawn.sizes.end(), sets.offsets.begin() + 1, std::plus(),
                      std::uint64_t{0});
  return sets;
}

}  // namespace amphib
