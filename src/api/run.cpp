#include "api/run.hpp"
#include "api/scenarios.hpp"
#include "api/talking.hpp"

namespace amphib {

namespace {

// Nothing if that is everyone.
std::optional<UserMask> seedable_users(const NetworkData& network, const Campaign& campaign,
                                       const std::vector<std::uint32_t>& reached) {
  if (!network.layer.exists() && campaign.reached.empty()) return std::nullopt;
  UserMask seedable(network.owners.held(network.graph.user_count()));
  const Range mine = network.owners.own(network.graph.user_count());
  seedable.insert_each(mine, network.owners.ranks().threads(),
                       [&](std::size_t user) { return can_be_seeded(network, user); });
  for (const std::uint32_t user : reached) {
    if (user - mine.begin < mine.size()) seedable.erase(UserId{user});
  }
  network.owners.peers().sum(seedable.words());
  return seedable;
}

Demands demands_of(const Campaign& campaign, const Breakdown& breakdown) {
  const auto rows = [](std::uint64_t divided, std::size_t whole) {
    return static_cast<double>(divided > 0 ? 0 : whole);
  };
  const auto& [costs, audience, segments, excluded, reached] = campaign.divided_rows;
  return {.extra_graphs = extra_graphs(campaign),
          .divided_rows = static_cast<double>(costs + audience + 2 * segments + excluded + reached),
          .whole_rows = rows(costs, campaign.user_costs.size()) + rows(audience, campaign.audience.size()) +
                        2 * rows(segments, breakdown.segments.size()) +
                        rows(excluded, campaign.exclude.users.size()) +
                        rows(reached, campaign.reached.size()),
          .has_prices = !campaign.user_costs.empty(),
          .has_values = !campaign.audience.empty()};
}

}  // namespace

Run::Run(const Network& chosen, const Campaign& campaign, const Breakdown& breakdown,
         const Purchases& purchases, const Limits& limits, std::uint64_t seed, double delta,
         const Context& context, const Injected& injected)
    : stored_(chosen.data()),
      control(Communicator(context), context, limits.seconds, injected.clock),
      ranks(control.ranks()),
      notify(notices_kept_in(notices_, ranks, context.spelling)),
      memory(plan_memory(ranks, stored_, limits, demands_of(campaign, breakdown))),
      network(in_use(ranks, stored_)),
      matched(match_campaign(network, campaign, breakdown, notify, purchases)),
      seedable_(seedable_users(network, campaign, matched.reached)),
      offers(offers_of(network, campaign, matched)),
      scenarios(diffusions_of(chosen, network, campaign, matched, seed, context)),
      source{control, scenarios.front(), seed, seedable_ ? &*seedable_ : nullptr, memory.pool_bytes},
      errors(delta) {
  matched.users.costs = HeldRows();
  matched.audience = HeldRows();
  control.info().layout = name_of(layout_of(network.graph));
  Diffusion& diffusion = scenarios.front();
  if (memory.pool_bytes_beside_lone_tables > 0) {
    const RunControl::Phase phase(control, "sampling");
    diffusion.count_lone_sets();
    if (diffusion.lone) source.pool_bytes = memory.pool_bytes_beside_lone_tables;
  }
  source.pool_bytes = injected.pool_bytes.value_or(source.pool_bytes);
}

std::optional<SavedState> Run::open_checkpoints(const SolveOptions& options, const BudgetGrid& grid) {
  if (options.checkpoint_directory.empty()) return std::nullopt;
  const RunControl::Phase phase(control, "checkpoint");
  const RunIdentity identity = identity_of(options, ranks, stored_, grid);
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
  return source.saved_state(saved);
}

Result Run::result_of(const Answer& answer, const Holder& options) const {
  const std::vector<UserId> users = users_of(answer.solution.users.seeds);
  Plan names;
  const Plan plan = ids_of(network, answer.solution.providers, users, &names);
  return {.plan = plan,
          .spread = answer.spread,
          .guarantee = answer.guarantee,
          .network = network.size(),
          .parameters = parameters_of(options),
          .names = names,
          .cost = offers.cost_of(answer.solution.providers, users),
          .campaign = campaign_of(options),
          .unknown_ids = matched.unknown,
          .contracted = ids_of(network, offers.providers.included, offers.users.included)};
}

}  // namespace amphib
