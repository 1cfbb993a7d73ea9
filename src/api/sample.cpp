#include "amphib/sample.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "amphib/evaluate.hpp"
#include "api/campaign.hpp"
#include "cluster/exchange.hpp"
#include "problem/matching.hpp"
#include "sampling/samplers.hpp"
#include "sampling/streams.hpp"

namespace amphib {
namespace {

constexpr std::uint64_t kMostSets = std::uint64_t{1} << 32;

/// The sets of a batch, whose members come mixed.
Groups<std::uint32_t> sets_of(std::span<const Member> batch) {
  const std::size_t count = batch.empty() ? 0 : std::ranges::max(batch, {}, &Member::slot).slot + 1;
  Groups<std::uint32_t> sets = in_groups<std::uint32_t>(count, [&](const auto& emit) {
    for (const Member member : batch) emit(member.slot, static_cast<std::uint32_t>(member.user));
  });
  for (std::size_t set = 0; set < count; ++set)
    std::sort(sets.values.data() + sets.starts[set], sets.values.data() + sets.starts[set + 1]);
  return sets;
}

struct Share {
  std::vector<std::uint32_t> sizes;
  std::vector<std::uint32_t> members;
};

Share draw_share(const Diffusion& diffusion, std::uint64_t seed, Range share, const Communicator& ranks,
                 const Context& context) {
  const Partition whole_stream(stream_key(seed, Stream::selection), Communicator());
  Share drawn{std::vector<std::uint32_t>(share.size())};
  std::map<std::uint64_t, Buffer<std::uint32_t>> by_batch;
  std::mutex lock;
  Samplers(ranks, diffusion).draw_sets(whole_stream, share, [&](const Sampler::Batch& batch, int thread) {
    if (context.stop_requested != nullptr && *context.stop_requested)
      throw Interrupted("sampling was stopped");
    const std::size_t place = batch.first_set - share.begin;
    if (thread == 0 && ranks.is_coordinator() && context.on_progress)
      context.on_progress({"sampling", static_cast<double>(place) / static_cast<double>(share.size())});
    Groups<std::uint32_t> sets = sets_of(batch.members);
    for (std::size_t set = 0; set + 1 < sets.starts.size(); ++set)
      drawn.sizes[place + set] = static_cast<std::uint32_t>(sets[set].size());
    const std::scoped_lock locked(lock);
    by_batch[place] = std::move(sets.values);
  });
  drawn.members.reserve(std::accumulate(drawn.sizes.begin(), drawn.sizes.end(), std::size_t{0}));
  for (auto& [place, members] : by_batch) {
    drawn.members.insert(drawn.members.end(), members.begin(), members.end());
    members = Buffer<std::uint32_t>();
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
  const NetworkData data = in_use(ranks, network.data());
  const Diffusion diffusion(data, options.model,
                            roots_of(data, campaign, match_campaign(data, campaign, {}, notify)),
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
