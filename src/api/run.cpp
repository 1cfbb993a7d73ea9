#include "api/run.hpp"
#include "api/scenarios.hpp"
#include "api/talking.hpp"

namespace amphib {

namespace {

// Nothing if that is everyone.
std::optional<UserMask> seedable_users(const Communicator& ranks, const NetworkData& network,
                                       const Campaign& campaign) {
  const std::optional<UserMask> reached = reached_users(network, campaign);
  if (!network.layer.exists() && !reached) return std::nullopt;
  UserMask seedable(network.graph.user_count());
  const Range mine = share_of(network.graph.user_count(), ranks.rank(), ranks.size());
  for (std::size_t user = mine.begin; user < mine.end; ++user) {
    if (can_be_seeded(network, user) && !(reached && reached->contains(id_at<UserId>(user))))
      seedable.insert(id_at<UserId>(user));
  }
  ranks.sum(seedable.words());
  return seedable;
}

}  // namespace

Run::Run(const Network& chosen, const Campaign& campaign, const Breakdown& breakdown,
         const Purchases& purchases, const Limits& limits, std::uint64_t seed, double delta,
         const Context& context, const Injected& injected)
    : network(chosen.data()),
      ranks(context),
      control(ranks, context, limits.seconds, injected.clock),
      notify(notices_kept_in(notices_, ranks, context.spelling)),
      memory(plan_memory(ranks, network, limits, extra_graphs(campaign))),
      unknown_ids_(match_campaign(network, campaign, breakdown, notify, purchases)),
      seedable_(seedable_users(ranks, network, campaign)),
      offers(offers_of(network, campaign)),
      scenarios(diffusions_of(chosen, campaign, seed, ranks, context)),
      source{control, scenarios.front(), seed, seedable_ ? &*seedable_ : nullptr, memory.pool_bytes},
      errors(delta) {
  control.info().layout = name_of(layout_of(network.graph));
  if (memory.pool_bytes_beside_lone_tables > 0) {
    const RunControl::Phase phase(control, "sampling");
    scenarios.front().count_lone_sets(ranks);
    if (scenarios.front().lone) source.pool_bytes = memory.pool_bytes_beside_lone_tables;
  }
  source.pool_bytes = injected.pool_bytes.value_or(source.pool_bytes);
}

std::optional<SavedState> Run::open_checkpoints(const SolveOptions& options, const BudgetGrid& grid) {
  if (options.checkpoint_directory.empty()) return std::nullopt;
  const RunControl::Phase phase(control, "checkpoint");
  const RunIdentity identity = identity_of(options, ranks, network, grid);
  std::string saved;
  ranks.on_coordinator([&] {
    saved = store_.emplace(options.checkpoint_directory, identity)
                .load([&](const std::string& message) { ranks.notice(message); })
                .value_or("");
  });
  ranks.broadcast_resized(saved);
  control.save_with(
      [this](const std::string& state) {
        if (store_) store_->save(state);
      },
      options.checkpoint_seconds);
  if (saved.empty()) return std::nullopt;
  control.info().resumed = true;
  ranks.notice("resuming from the checkpoint in " + options.checkpoint_directory);
  return SavedState(saved);
}

Result Run::result_of(const Answer& answer, const Holder& options) const {
  const std::vector<UserId> users = users_of(answer.solution.users.seeds);
  const Plan plan = ids_of(network, answer.solution.providers, users);
  return {.plan = plan,
          .spread = answer.spread,
          .guarantee = answer.guarantee,
          .network = network.size(),
          .parameters = parameters_of(options),
          .names = {network.providers.names_of(plan.providers), network.users.names_of(plan.users)},
          .cost = offers.cost_of(answer.solution.providers, users),
          .campaign = campaign_of(options),
          .unknown_ids = unknown_ids_,
          .contracted = ids_of(network, offers.providers.included, offers.users.included)};
}

}  // namespace amphib
